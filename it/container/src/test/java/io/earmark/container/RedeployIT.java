package io.earmark.container;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.ServerDirectory;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class RedeployIT {

  private static final int ROUNDS = Boolean.getBoolean("earmark.soak") ? 20 : 4;
  private static final WebArchive SHOP =
      ShrinkWrap.createFromZipFile(WebArchive.class, Shop.WAR.toFile()).addClass(Bystander.class);

  private final Database database = Shop.install(Postgres.shared().createDatabase());

  @Test
  @Tag("soak")
  void redeploymentsLeaveNoThreadConnectionOrClassLoader() throws Exception {
    database.execute("insert into product values ('MUG', 'mug', 100)");
    try (Liberty liberty = new Liberty("redeploy", database)) {
      Fixtures.dropIn(liberty, "redeploy/server.xml");
      // Caches that give way to memory pressure are not leaks, so every collection clears them.
      liberty.files().write("jvm.options", "-XX:SoftRefLRUPolicyMSPerMB=0");
      Shop shop = open(liberty);
      for (int round = 0; round < ROUNDS; round++) {
        undeployShop(liberty);
        undeployAdapter(liberty);
        deploy(liberty);
        String order = "{\"invoice\":\"%s\",\"lines\":[{\"code\":\"MUG\",\"quantity\":1}]}";
        assertThat(shop.order(order.formatted(round)).statusCode()).isEqualTo(201);
        deliverAnEvent();
      }
      assertThat(earmarkFrames(liberty)).anyMatch(frame -> frame.contains(".Subscriber."));
      assertThat(adapterLoaders(liberty)).isNotEmpty();

      undeployShop(liberty);
      assertThat(earmarkFrames(liberty)).noneMatch(frame -> frame.contains(".Subscriber."));
      undeployAdapter(liberty);

      assertThat(earmarkFrames(liberty)).isEmpty();
      await()
          .atMost(Duration.ofSeconds(30))
          .untilAsserted(
              () -> {
                assertThat(earmarkConnections()).isEmpty();
                // Java 17 itself remembers the last record whose equals it linked, and so one
                // loader, until any other record takes its place.
                assertThat(adapterLoaders(liberty)).hasSizeLessThanOrEqualTo(1);
              });
      assertThat(database.number("select stock from product")).isEqualTo(100 - ROUNDS);
    }
  }

  @Test
  void aServerStopsWithoutWaitingForTheAdaptersThreads() throws Exception {
    database.execute("insert into product values ('MUG', 'mug', 2)");
    try (Liberty liberty = new Liberty("stop", database)) {
      Shop shop = open(liberty);
      String order = "{\"invoice\":\"1\",\"lines\":[{\"code\":\"MUG\",\"quantity\":1}]}";
      assertThat(shop.order(order).statusCode()).isEqualTo(201);
      deliverAnEvent();

      liberty.stop();

      assertThat(liberty.count("CWWKE0036I")).as("stopped").isOne();
      assertThat(liberty.count("CWWKE1102W|still waiting for the database|still delivering"))
          .as("gave up waiting")
          .isZero();
    }
  }

  private static Shop open(Liberty liberty) {
    liberty
        .files()
        .write("configDropins/overrides/listener.xml", Fixtures.text("redeploy/listener.xml"));
    Fixtures.export(liberty, SHOP, Shop.LOCATION);
    liberty.start();
    liberty.awaitLog(Shop.STARTED, 1);
    return new Shop(liberty);
  }

  private void deliverAnEvent() {
    database.execute(
        """
        select earmark.publish('{expired}', '{quota}', array[gen_random_uuid()], '{ann}',
                               array[now()], '{null}', '{null}')""");
    await()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () ->
                assertThat(database.strings("select concat(state, failure) from earmark.event"))
                    .containsOnly("delivered"));
    // With its security off, Liberty gives a bean a principal's name and every role.
    assertThat(database.strings("select principal from earmark.promise")).containsOnly("null");
  }

  private static void deploy(Liberty liberty) {
    liberty.awaitLogAfter(
        () -> liberty.files().copy(ServerDirectory.RAR, "earmark.rar"), "J2CA7001I");
    liberty.awaitLogAfter(() -> Fixtures.export(liberty, SHOP, Shop.LOCATION), Shop.STARTED);
  }

  /** The shop goes first: an application that restarts with its adapter idles for ten seconds. */
  private static void undeployShop(Liberty liberty) {
    liberty.awaitLogAfter(() -> liberty.files().delete(Shop.LOCATION), "CWWKZ0009I");
  }

  private static void undeployAdapter(Liberty liberty) {
    liberty.awaitLogAfter(() -> liberty.files().delete("earmark.rar"), "J2CA7009I");
  }

  private List<String> earmarkConnections() {
    return database.strings(
        """
        select query from pg_stat_activity
        where datname = current_database() and application_name = 'earmark'
        """);
  }

  private static List<String> earmarkFrames(Liberty liberty) throws IOException {
    return jcmd(liberty, "Thread.print").lines().filter(l -> l.contains("at io.earmark")).toList();
  }

  /** One line for each class loader that still has the adapter's classes after a collection. */
  private static List<String> adapterLoaders(Liberty liberty) throws IOException {
    jcmd(liberty, "GC.run");
    return jcmd(liberty, "VM.class_hierarchy")
        .lines()
        .filter(line -> line.contains("io.earmark.Request/"))
        .toList();
  }

  private static String jcmd(Liberty liberty, String command) throws IOException {
    String tool = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    Process process =
        new ProcessBuilder(tool, String.valueOf(liberty.pid()), command)
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.onExit().join().exitValue()).as(output).isZero();
    return output;
  }
}
