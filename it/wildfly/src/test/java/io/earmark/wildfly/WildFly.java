package io.earmark.wildfly;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.earmark.container.Fixtures;
import io.earmark.liberty.Project;
import io.earmark.liberty.Server;
import io.earmark.liberty.ServerDirectory;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jboss.shrinkwrap.api.Archive;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** A WildFly whose configuration the shipped scripts have made. */
final class WildFly extends Server {

  private static final String PROPERTIES = "earmark.properties";

  /** Lays out a server for this database, without starting it. Its name is its node identifier. */
  WildFly(String name, Database database, String... properties) {
    // The second code is for a start with errors.
    super(port -> layOut(name, database, port, properties), "WFLYSRV002[56]");
  }

  private static ServerDirectory layOut(String name, Database database, int port, String[] more) {
    ServerDirectory files = Installation.server(name);
    files.write(
        PROPERTIES,
        String.join(
            "\n",
            "jboss.tx.node.id=" + name,
            "jboss.bind.address=127.0.0.1",
            "jboss.bind.address.management=127.0.0.1",
            "jboss.http.port=" + port,
            "jboss.https.port=0",
            "jboss.management.http.port=0",
            "db.host=127.0.0.1",
            "db.port=" + database.port(),
            "db.name=" + database.name(),
            "db.user=postgres",
            // WildFly wants one. The tests' PostgreSQL does not ask for it.
            "db.password=" + UUID.randomUUID(),
            String.join("\n", more)));
    return files;
  }

  @Override
  protected ProcessBuilder command() {
    Path base = files().path();
    return Installation.command(
        "standalone",
        "-Djboss.server.base.dir=" + base,
        // Where the tripwires find their gate.
        "-Dserver.config.dir=" + base,
        "--properties=" + base.resolve(PROPERTIES));
  }

  /** Puts an archive where the server finds it, now or when it starts. */
  void add(Path archive) {
    files().copy(archive, "deployments/" + archive.getFileName());
  }

  /** As {@link #add(Path)}, under this name. */
  void add(Archive<?> archive, String name) {
    Fixtures.export(this, archive, "deployments/" + name);
  }

  /** Gives a test's application the descriptors that the shop has for WildFly. */
  static WebArchive withShopsDescriptors(WebArchive war) {
    Path descriptors = Project.file("ejb-samples/shop/src/main/webapp/WEB-INF");
    return war.addAsWebInfResource(descriptors.resolve("jboss-web.xml").toFile())
        .addAsWebInfResource(descriptors.resolve("jboss-deployment-structure.xml").toFile())
        .addAsWebInfResource(descriptors.resolve("jboss-ejb3.xml").toFile());
  }

  /** Whether the server has started this web application since it last started itself. */
  boolean serves(String application) {
    return count("WFLYUT0021.*'/" + Pattern.quote(application) + "'") > 0;
  }

  /** Adds a user to the stock realm, before the start. add-user.sh would cost a JVM for each. */
  void addUser(String name, String password, String groups) {
    try {
      byte[] hash =
          MessageDigest.getInstance("MD5")
              .digest((name + ":ApplicationRealm:" + password).getBytes(UTF_8));
      append("application-users.properties", name + "=" + HexFormat.of().formatHex(hash));
      append("application-roles.properties", name + "=" + groups);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  private void append(String file, String line) {
    try {
      Files.writeString(
          files().path().resolve("configuration").resolve(file),
          "\n" + line + "\n",
          StandardOpenOption.APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
