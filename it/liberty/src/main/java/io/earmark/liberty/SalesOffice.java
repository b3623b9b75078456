package io.earmark.liberty;

import static java.util.stream.Collectors.joining;

import io.earmark.internal.policy.Policy;
import io.earmark.internal.policy.Target;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The server's side of the field-sales sample: its database, and a gateway on Liberty. */
public final class SalesOffice {

  /** The sample's files. */
  public static final Path SAMPLE = Project.file("ejb-samples/field-sales");

  /** Of every user, and of the key store. */
  public static final String PASSWORD = UUID.randomUUID().toString();

  private static final String USERS =
      """
      <server>
        <basicRegistry realm="earmark">
          %s<user name="visitor" password="%s"/>
          <group name="sales">%s</group>
        </basicRegistry>
      </server>""";

  private SalesOffice() {}

  /**
   * Does what the sample's schema and script do, but quickly, and with no limit on reservations.
   */
  public static void install(Database database) {
    database.execute(text("schema.sql"));
    Schema.install(database.dataSource());
    database.execute(
        """
        select earmark.add_column('product.stock', min => '0'), earmark.add_column('train.free', min => '0');
        select earmark.add_table(name) from unnest('{product, orders, train, seat, datebook}'::text[]) name""");
    try (Admin admin = Admin.connect(database.dataSource())) {
      List<String> programs = List.of("place_order", "book_seat", "make_appointment");
      programs.forEach(name -> admin.programs().add(text("programs/" + name + ".sql")));
      allow(admin, "reserving", null, new Policy.Sharing(List.of(), List.of(), null));
      allow(admin, "selling", null, new Policy.Sharing(programs, List.of(), null));
      share(admin, "product", null, "name", "price", "stock");
      share(admin, "orders", "seller = ?", "*");
      Stream.of("train", "seat", "datebook").forEach(table -> share(admin, table, null, "*"));
    }
  }

  /** Lets the group {@code sales} read a table, by a policy of that table's name. */
  public static void share(Admin admin, String table, @Nullable String where, String... columns) {
    allow(
        admin,
        table.replaceAll("\\W", ""),
        table,
        new Policy.Sharing(List.of(), List.of(columns), where));
  }

  /** Adds or replaces a policy for that group. */
  public static void allow(
      Admin admin, String name, @Nullable String table, Policy.Sharing sharing) {
    admin
        .policies()
        .add(
            new Policy(
                name,
                null,
                "sales",
                List.of(),
                table == null ? null : new Target(table),
                null,
                null,
                null,
                List.of(),
                sharing),
            true);
  }

  /** One of the sample's files. */
  public static String text(String file) {
    try {
      return Files.readString(SAMPLE.resolve(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Lays out a gateway as {@code docs/gateway.md} says, for these sellers and a {@code visitor},
   * without starting it.
   */
  public static Liberty gateway(String name, Database database, List<String> sellers) {
    Liberty liberty = new Liberty(name, database);
    ServerDirectory files = liberty.files();
    files.copy(Project.file("server-config/liberty/gateway.xml"), "server.xml");
    files.copy(Project.file("resource-adapter/gateway/target/gateway.war"), "apps/gateway.war");
    files.write(
        "users.xml",
        USERS.formatted(
            sellers.stream()
                .map(user -> "<user name=\"" + user + "\" password=\"" + PASSWORD + "\"/>")
                .collect(joining()),
            PASSWORD,
            sellers.stream().map(user -> "<member name=\"" + user + "\"/>").collect(joining())));
    files.write(
        "server.env",
        "HTTPS_PORT=" + liberty.uri("").getPort() + "\nKEYSTORE_PASSWORD=" + PASSWORD + "\n");
    keytool(
        files, "-genkeypair", "-keyalg", "EC", "-dname", "CN=gateway", "-ext", "SAN=ip:127.0.0.1");
    keytool(files, "-exportcert", "-rfc", "-file", "gateway.pem");
    return liberty;
  }

  /** Starts such a gateway, or starts it again, and waits until it listens. */
  public static void open(Liberty gateway) {
    gateway.start();
    gateway.awaitLog("CWWKZ0001I.* gateway ", 1);
    gateway.awaitLog("CWWKT0016I.*https:", 1);
  }

  /** Its address, by this port. */
  public static URI address(int port) {
    return URI.create("https://127.0.0.1:" + port + "/gateway");
  }

  /** The file that its devices trust. */
  public static Path certificate(Liberty gateway) {
    return gateway.files().path().resolve("gateway.pem");
  }

  private static void keytool(ServerDirectory files, String... words) {
    List<String> command =
        new ArrayList<>(
            List.of(Path.of(System.getProperty("java.home"), "bin", "keytool").toString()));
    command.addAll(List.of(words));
    command.addAll(
        List.of("-alias", "gateway", "-keystore", "gateway.p12", "-storepass", PASSWORD));
    try {
      Process keytool =
          new ProcessBuilder(command)
              .directory(files.path().toFile())
              .redirectErrorStream(true)
              .start();
      String output = new String(keytool.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      if (keytool.onExit().join().exitValue() != 0) {
        throw new IllegalStateException(output);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
