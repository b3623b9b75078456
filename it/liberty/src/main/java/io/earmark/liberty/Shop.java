package io.earmark.liberty;

import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** The sample shop from outside: how it is installed, and how a buyer reaches it. */
public final class Shop {

  /** The application as built. */
  public static final Path WAR = Project.file("ejb-samples/shop/target/shop.war");

  /** Where {@code server.xml} expects the application. */
  public static final String LOCATION = "apps/shop.war";

  /** What Liberty logs when the application has started, or started again. */
  public static final String STARTED = "CWWKZ000[13]I.* shop ";

  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();
  private final URI root;

  /** A client of the shop on this server. */
  public Shop(Server server) {
    this.root = server.uri("/shop/");
  }

  /** Gives an empty database the shop's tables and Earmark's, and governs the stock. */
  public static Database install(Database database) {
    try {
      database.execute(Files.readString(Project.file("ejb-samples/shop/schema.sql")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Schema.install(database.dataSource());
    database.execute("select * from earmark.add_column('product.stock', min => '0')");
    return database;
  }

  /** Gives a server that is not running yet the shipped settings for one-database commit. */
  public static void commitInOneDatabase(Liberty liberty) {
    liberty
        .files()
        .copy(
            Project.file("server-config/liberty/one-database.xml"),
            "configDropins/overrides/one-database.xml");
  }

  /** Deploys the shop on a server that is not running yet, and starts both. */
  public static Shop open(Liberty liberty) {
    liberty.files().copy(WAR, LOCATION);
    liberty.start();
    liberty.awaitLog(STARTED, 1);
    return new Shop(liberty);
  }

  /** Places an order. */
  public HttpResponse<String> order(String json) throws IOException, InterruptedException {
    return send(
        request("orders")
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(json)));
  }

  /** Begins a request for a path below the shop's root. */
  public HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(root.resolve(path)).timeout(Duration.ofMinutes(2));
  }

  /** Sends a request and waits for the whole answer. */
  public HttpResponse<String> send(HttpRequest.Builder request)
      throws IOException, InterruptedException {
    return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }
}
