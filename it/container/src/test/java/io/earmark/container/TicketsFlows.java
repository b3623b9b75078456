package io.earmark.container;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.liberty.Project;
import io.earmark.liberty.Server;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.UUID;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Test;

/**
 * The tickets sample as built, on any server. Each test has its own performance. The server's users
 * are ann, bob, agent in the group agents, and clerk in the group clerks.
 */
public abstract class TicketsFlows {

  private static final Path SAMPLE = Project.file("ejb-samples/tickets");

  /** The application as built. */
  public static final Path WAR = SAMPLE.resolve("target/tickets.war");

  /** Every user's password, for this run only. */
  public static final String PASSWORD = UUID.randomUUID().toString();

  private final Server server;
  private final Database database;
  private final Visitor ann;
  private final Visitor bob;
  private final Visitor agent;
  private final Visitor clerk;

  /** The server runs the sample on this database, which {@link #install} has prepared. */
  protected TicketsFlows(Server server, Database database) {
    this.server = server;
    this.database = database;
    this.ann = visitor("ann");
    this.bob = visitor("bob");
    this.agent = visitor("agent");
    this.clerk = visitor("clerk");
  }

  /** Sets a database up as the sample's README does, and meanwhile starts its server. */
  public static void install(Database database, Runnable startServer) throws IOException {
    database.execute(Files.readString(SAMPLE.resolve("schema.sql")));
    ProcessBuilder script = new ProcessBuilder("sh", SAMPLE.resolve("setup.sh").toString());
    script.environment().put("EARMARK_DB", database.url());
    script.environment().put("JAVA_HOME", System.getProperty("java.home"));
    script.environment().put("JDK_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1");
    Process setup = script.redirectErrorStream(true).start();

    startServer.run();

    String output = new String(setup.getInputStream().readAllBytes(), UTF_8);
    assertThat(setup.onExit().join().exitValue()).as(output).isZero();
  }

  @Test
  void aCartKeepsItsTicketsFromOthersUntilItIsBoughtOrAbandoned() throws Exception {
    stage("hamlet", 5);
    ann.gets(200, "PUT cart?performance=hamlet&tickets=2");
    ann.gets(200, "PUT cart?performance=hamlet&tickets=4");
    bob.gets(409, "PUT cart?performance=hamlet&tickets=2").contains("EM-101");
    bob.gets(200, "PUT cart?performance=hamlet&tickets=1");
    ann.gets(200, "GET offer?performance=hamlet").contains("\"standing\":0");

    ann.gets(201, "POST cart").contains("\"total\":40.00");
    ann.gets(400, "POST cart").contains("empty");
    bob.gets(200, "DELETE cart");

    ann.gets(200, "GET offer?performance=hamlet").contains("\"standing\":1");
    assertSales("hamlet", 1, "ann 4 for 40.00");
  }

  @Test
  void aPolicyLimitsAPrincipalAcrossItsSessions() throws Exception {
    stage("lear", 20);
    stage("tempest", 20);
    ann.gets(200, "PUT cart?performance=lear&tickets=4");

    Visitor annAgain = visitor("ann");
    annAgain.gets(403, "PUT cart?performance=lear&tickets=3").contains("EM-109", "ann", "carts");
    bob.gets(200, "PUT cart?performance=lear&tickets=3");

    ann.gets(200, "PUT cart?performance=tempest&tickets=4");
    annAgain.gets(200, "PUT cart?performance=lear&tickets=3");
  }

  @Test
  void aHeldSeatIsShownAsHeldAndOnlyItsHolderCanBuyIt() throws Exception {
    ann.gets(200, "PUT seat?seat=gala-A1");
    ann.gets(200, "PUT seat?seat=gala-A2");
    ann.gets(200, "PUT seat?seat=gala-A2");
    bob.gets(200, "GET offer?performance=gala").contains("\"gala-A1\":\"held\"");
    bob.gets(409, "PUT seat?seat=gala-A1").contains("EM-108", "of ann");
    assertThatThrownBy(
            () -> database.execute("update seat set state = 'sold' where name = 'gala-A1'"))
        .hasMessageContaining("EM-104");

    ann.gets(201, "POST seat?seat=gala-A1").contains("\"total\":40.00");
    ann.gets(200, "DELETE seat?seat=gala-A2");

    eventually(
        () ->
            bob.gets(200, "GET offer?performance=gala")
                .contains("\"gala-A1\":\"sold\",\"gala-A2\":\"free\""));
    bob.gets(409, "PUT seat?seat=gala-A1").contains("is taken");
    assertSales("gala", 100, "ann gala-A1 for 40.00");
  }

  @Test
  void anAgencySellsItsTicketsAndItsRowAtThePriceThatItReserved() throws Exception {
    stage("aida", 10);
    ann.gets(403, "PUT agency?performance=aida&tickets=8&row=A").contains("EM-109");
    String lease =
        agent
            .gets(200, "PUT agency?performance=aida&tickets=8&row=A")
            .actual()
            .replaceAll("(?s).*:\"(.*)\".*", "$1");
    database.execute("update performance set price = 99 where name = 'aida'");
    ann.gets(409, "PUT cart?performance=aida&tickets=3");
    ann.gets(409, "PUT seat?seat=aida-A1").contains("of agent");
    ann.gets(200, "PUT seat?seat=aida-B1");

    agent.gets(201, "POST agency?performance=aida&tickets=3&lease=" + lease);
    agent.gets(201, "POST agency?seat=aida-A1&lease=" + lease);
    agent.gets(409, "POST agency?seat=aida-A1&lease=" + lease).contains("is taken");
    agent.gets(409, "POST agency?seat=aida-B1&lease=" + lease).contains("is taken");
    agent.gets(200, "DELETE agency?lease=" + lease);

    agent.gets(409, "POST agency?performance=aida&tickets=1&lease=" + lease).contains("released");
    ann.gets(200, "GET offer?performance=aida").contains("\"price\":99.00,\"standing\":7");
    assertSales("aida", 7, "agent 3 for 30.00", "agent aida-A1 for 10.00");
  }

  @Test
  void theBoxOfficePrevailsAndWhoeverLosesACartIsToldByWhom() throws Exception {
    stage("tosca", 6);
    ann.gets(200, "PUT cart?performance=tosca&tickets=1");
    bob.gets(200, "PUT cart?performance=tosca&tickets=4");
    agent.gets(403, "POST box-office?performance=tosca&tickets=5").contains("role owner");
    clerk.gets(409, "POST box-office?performance=tosca&tickets=7");

    clerk.gets(201, "POST box-office?performance=tosca&tickets=5");

    bob.gets(409, "POST cart").contains("EM-107", "revoked by clerk");
    ann.gets(201, "POST cart");
    eventually(() -> bob.gets(200, "GET losses").contains("quota of bob revoked by clerk"));
    ann.gets(200, "GET losses").contains("[]");
    assertSales("tosca", 0, "clerk 5 for 50.00", "ann 1 for 10.00");
  }

  @Test
  void aBadRequestIsToldWhatIsWrong() throws Exception {
    new Visitor(server.uri("/tickets/"), "ann", "wrong").gets(401, "GET losses");
    ann.gets(403, "POST cart", "Origin", "null").contains("web pages");
    ann.gets(405, "GET cart").contains("DELETE, POST, PUT");
    ann.gets(400, "PUT cart?performance=gala&tickets=-1").contains("tickets");
    ann.gets(400, "PUT cart?performance=none&tickets=1").contains("EM-203");
    ann.gets(400, "PUT seat?seat=a%00b").contains("printable");
    agent.gets(400, "PUT agency?performance=gala&tickets=1&row=Z").contains("no row Z");
    ann.gets(400, "PUT seat?seat=none").contains("does not exist");
    ann.gets(400, "POST seat?seat=gala-C1").contains("Hold the seat first");
    agent.gets(400, "DELETE agency?lease=" + UUID.randomUUID()).contains("EM-212");
  }

  private Visitor visitor(String name) {
    return new Visitor(server.uri("/tickets/"), name, PASSWORD);
  }

  private void stage(String name, int standing) {
    database.execute(
        """
        insert into performance values ('%1$s', 10, %2$d);
        insert into seat values ('%1$s-A1', '%1$s', 'A'), ('%1$s-B1', '%1$s', 'B')"""
            .formatted(name, standing));
  }

  private void assertSales(String performance, int standing, String... sales) {
    String sold =
        """
        select concat(buyer, ' ', coalesce(seat, tickets::text), ' for ', total)
        from sale where performance = '%s' order by id""";
    assertThat(database.strings(sold.formatted(performance))).containsExactly(sales);
    String left = "select standing from performance where name = '" + performance + "'";
    eventually(() -> assertThat(database.number(left)).isEqualTo(standing));
  }

  private static void eventually(ThrowingRunnable assertion) {
    await().atMost(Duration.ofSeconds(30)).untilAsserted(assertion);
  }
}
