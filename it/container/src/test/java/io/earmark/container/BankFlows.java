package io.earmark.container;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.internal.postgres.Schema;
import io.earmark.liberty.Project;
import io.earmark.liberty.Server;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The bank sample as built, on any server. Each test has accounts of its own. */
public abstract class BankFlows {
  private static final Path SAMPLE = Project.file("ejb-samples/bank");

  /** The application as built. */
  public static final Path WAR = SAMPLE.resolve("target/bank.war");

  private final Database database;
  private final Visitor client;

  /** The server runs the bank on this database, which {@link #install} has prepared. */
  protected BankFlows(Server server, Database database) {
    this.database = database;
    this.client = new Visitor(server.uri("/bank/"), "", "");
  }

  /** Sets a database up as the sample's README does. */
  public static void install(Database database) throws IOException {
    Schema.install(database.dataSource());
    database.execute(Files.readString(SAMPLE.resolve("schema.sql")));
  }

  @AfterEach
  void eachBalanceIsTheSumOfItsPostings() {
    await()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () ->
                assertThat(
                        database.strings(
                            "select id from account a where balance <> (select coalesce(sum(amount), 0) from posting where account = a.id)"))
                    .isEmpty());
  }

  @Test
  void theTellerOfTheReadmeIsReconciledOnce() throws Exception {
    String readme = Files.readString(SAMPLE.resolve("README.md"));
    String changes = readme.substring(readme.indexOf("{\"id\""), readme.indexOf("]}'") + 2);
    client.gets(200, "GET teller?account=1").contains("\"balance\":1000.00");
    client.gets(200, "POST transfers?from=1&to=2&amount=300&reference=rent");

    client
        .posts(200, "teller", changes)
        .contains("\"repeat\":false", "\"value\":600.00,\"reconciled\":true");

    client.posts(200, "teller", changes).contains("\"repeat\":true", "\"value\":600.00");
    client.gets(200, "GET teller?account=1").contains("\"balance\":600.00");
  }

  @Test
  void transfersBothWaysStopExactlyAtTheCreditLimit() throws Exception {
    open(10, 11);
    List<CompletableFuture<Void>> crowd =
        IntStream.range(0, 8)
            .mapToObj(
                n ->
                    CompletableFuture.runAsync(
                        () -> {
                          try {
                            client.gets(
                                200,
                                "POST transfers?from=%d&to=%d&amount=%d&reference=r%d"
                                    .formatted(10 + n % 2, 11 - n % 2, n % 2 == 0 ? 25 : 10, n));
                          } catch (IOException | InterruptedException e) {
                            throw new IllegalStateException(e);
                          }
                        },
                        work -> new Thread(work).start()))
            .toList();
    crowd.forEach(CompletableFuture::join);

    client
        .gets(409, "POST transfers?from=10&to=11&amount=40.01&reference=over")
        .contains("EM-101", "40.00 available");
    client.gets(200, "POST transfers?from=10&to=11&amount=40&reference=all").contains("false");
    client.gets(200, "POST transfers?from=10&to=11&amount=40&reference=all").contains("true");
    client
        .gets(400, "POST transfers?from=10&to=11&amount=41&reference=all")
        .contains("Another transfer");
    client.gets(200, "POST transfers?from=2&to=11&amount=40&reference=all").contains("false");
    client.gets(200, "GET teller?account=10").contains("\"balance\":-100.00");
  }

  @Test
  void interestIsPostedOnceAndRespectsTheCreditLimit() throws Exception {
    open(20, 21);
    client.gets(200, "POST transfers?from=20&to=21&amount=99.50&reference=loan");

    client.gets(200, "POST interest?account=21&percent=1&period=2030-01").contains("false");
    client.gets(200, "POST interest?account=21&percent=1&period=2030-01").contains("true");
    client.gets(409, "POST interest?account=20&percent=1&period=2030-01").contains("EM-101");

    client.gets(200, "GET teller?account=21").contains("\"balance\":100.50");
  }

  @Test
  void aTellerCannotMakeMoneyOrNameWhatIsNotOffered() throws Exception {
    open(30, 31);
    String update =
        "{\"id\":\"x\",\"entries\":[{\"op\":\"update\",\"table\":\"account\",\"key\":30,\"old\":{\"%1$s\":%2$s},\"new\":{\"%1$s\":%3$s}}]}";

    client.posts(400, "teller", update.formatted("balance", 0, 5)).contains("needs postings");
    client
        .posts(400, "teller", update.formatted("credit_limit", 100, 999))
        .contains("EM-217", "entries[0]");
    client
        .posts(409, "teller", update.formatted("name", "\"old\"", "\"new\""))
        .contains("\"changed\"", "\"today\":\"test\"");
    client
        .posts(400, "teller", update.formatted("name", 1, "[".repeat(100_000)))
        .contains("EM-206", "entries[0].new.name");
    client.gets(400, "POST transfers?from=30&to=99&amount=1&reference=r").contains("no account 99");
    client.gets(400, "POST interest?account=99&percent=1&period=p").contains("EM-203");
    client.gets(403, "GET teller?account=30", "Origin", "null");
  }

  @Test
  void aChequeIsInTheBalanceAtOnceAndCanBeSpentWhenItHasCleared() throws Exception {
    open(40, 41);
    String deposit = "POST cheques?account=40&amount=250&number=7";
    String spend = "POST transfers?from=40&to=41&amount=250&reference=car";
    client.gets(200, deposit).contains("\"repeat\":false");
    client.gets(200, deposit).contains("\"repeat\":true");

    client
        .gets(200, "GET balance?account=40")
        .contains("\"balance\":250.00", "\"uncleared\":250.00", "\"available\":100.00");
    client.gets(200, "GET teller?account=40").contains("\"balance\":250.00");
    client.gets(409, spend).contains("EM-101", "100.00 available");
    client.gets(200, "POST transfers?from=40&to=41&amount=90&reference=food");
    client.gets(200, "POST interest?account=40&percent=1&period=2030-01");

    await()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () -> client.gets(200, "POST clearings?account=40&number=7").contains("true"));

    client.gets(200, "POST clearings?account=40&number=7").contains("\"cleared\":true");
    client.gets(200, spend);
    client.gets(200, "GET balance?account=40").contains("\"balance\":-88.40", "\"uncleared\":0.00");
    client.gets(400, "POST cheques?account=40&amount=1&number=7").contains("Another cheque");
    client.gets(400, "POST cheques?account=99&amount=1&number=7").contains("EM-203");
    client.gets(400, "POST clearings?account=41&number=7").contains("no such cheque");
  }

  private void open(int one, int other) {
    database.execute(
        "insert into account values (%d, 'test', 100, 0), (%d, 'test', 100, 0)"
            .formatted(one, other));
  }
}
