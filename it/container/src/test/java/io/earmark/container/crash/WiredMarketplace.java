package io.earmark.container.crash;

import io.earmark.container.Visitor;
import io.earmark.liberty.Project;
import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import java.nio.file.Path;

/** The sample marketplace, with requests that can be stopped at a point. */
final class WiredMarketplace extends WiredServer {

  static final Path SAMPLE = Project.file("ejb-samples/marketplace");

  final Visitor client;

  /** Lays the server out, without starting it. */
  WiredMarketplace(String name, Database database) {
    super(
        name,
        database,
        SAMPLE.resolve("target/marketplace.war"),
        WiredRequests.class,
        PlainRepricing.class);
    liberty.files().copy(Project.file("server-config/liberty/marketplace.xml"), "server.xml");
    client = new Visitor(liberty.uri("/marketplace/"), "", "");
  }

  /** Posts to a path with a query, and returns when the transaction has stopped at the point. */
  void postUpTo(Point point, String path) {
    sendUpTo(point, () -> client.gets(200, "POST " + path + "&wired=true").actual());
  }
}
