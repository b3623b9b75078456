package io.earmark.container;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.liberty.Server;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The shop as built, as a buyer meets it on any server. */
public abstract class ShopFlows {

  final Database database;
  final Shop shop;

  /** The server runs the shop on this database, which {@link #install} has prepared. */
  protected ShopFlows(Server server, Database database) {
    this.database = database;
    this.shop = new Shop(server);
  }

  /** Gives a database the shop and the products that these tests buy. */
  public static void install(Database database) {
    Shop.install(database);
    database.execute(
        "insert into product select c, c, 10 from unnest('{A,B,C,D,E,F,G,MUG}'::text[]) c");
  }

  @Test
  void anOrderWithAReturnAndARepeatedProductIsBookedLineByLine() throws Exception {
    assertReply(shop.order(order("1", line("A", 2), line("B", -3), line("A", 4))), 201, "\"1\"");

    assertThat(lines("1")).containsExactly("2 A", "-3 B", "4 A");
    assertStock("A", 4);
    assertStock("B", 13);
    assertReply(shop.send(shop.request("stock?code=A")), 200, "\"available\":4,\"held\":0");
  }

  @Test
  void oneShortLineRefusesTheWholeOrder() throws Exception {
    assertReply(
        shop.order(order("2", line("C", 1), line("D", 6), line("D", 5))),
        409,
        "\"short\":[{\"code\":\"D\",\"quantity\":11,\"available\":10}]");

    assertThat(lines("2")).isEmpty();
    assertReply(shop.send(shop.request("stock?code=C")), 200, "\"available\":10");
  }

  @Test
  void anOrderSentTwiceIsPlacedOnceAndItsNumberCannotBeReused() throws Exception {
    assertReply(shop.order(order("3", line("E", 1))), 201, "\"3\"");
    assertReply(shop.order(order("3", line("E", 1))), 200, "\"3\"");
    assertReply(shop.order(order("3", line("E", 2))), 409, "EM-103");
    assertStock("E", 9);
  }

  @Test
  void anInvoiceOlderThanEarmarksHistoryCannotBeReusedEither() throws Exception {
    database.execute("insert into shop_order values ('4')");
    assertReply(shop.order(order("4", line("F", 1))), 400, "belongs to an old order");
    assertReply(shop.send(shop.request("stock?code=F")), 200, "\"available\":10");
  }

  @Test
  void anOrderCanHaveTenThousandProductsAndNoMoreLines() throws Exception {
    database.execute("insert into product select 'N' || n, '', 1 from generate_series(0, 10000) n");
    String[] lines =
        IntStream.rangeClosed(0, 10_000).mapToObj(n -> line("N" + n, 1)).toArray(String[]::new);

    assertReply(shop.order(order("5", lines)), 400, "1 to 10000 lines, not 10001");
    assertReply(shop.order(order("5", Arrays.copyOf(lines, 10_000))), 201, "\"5\"");

    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> database.number("select sum(stock) from product where code like 'N%'") == 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                                               | not JSON
          {"invoice":"x"                                                   | not JSON
          {"invoice":"x","lines":[{"code":"MUG","quantity":1}]} {}         | The body
          []                                                               | is a JSON object
          {"invoice":"x"}                                                  | lines must be an array
          {"invoice":"x","lines":[]}                                       | not 0
          {"invoice":"x","lines":[1]}                                      | lines[0] must be an object
          {"invoice":7,"lines":[{"code":"MUG","quantity":1}]}              | invoice must be a string
          {"invoice":" ","lines":[{"code":"MUG","quantity":1}]}            | not all blank
          {"invoice":"x\\u0000","lines":[{"code":"MUG","quantity":1}]}     | unprintable
          {"invoice":"x","lines":[{"code":"MUG","quantity":0}]}            | is zero
          {"invoice":"x","lines":[{"code":"MUG","quantity":1.5}]}          | whole number
          {"invoice":"x","lines":[{"code":"MUG","quantity":4294967297}]}   | whole number
          {"invoice":"x","lines":[{"code":"MUG","quantity":"1"}]}          | must be a number
          {"invoice":"x","lines":[{"code":"mug","quantity":1}]}            | EM-203
          """)
  void aBadOrderIsToldItsFaultAndChangesNothing(String body, String fault) throws Exception {
    assertReply(shop.order(body), 400, fault);
    assertThat(lines("x")).isEmpty();
    assertStock("MUG", 10);
  }

  @Test
  void aRequestOutsideTheLimitsIsToldWhichOne() throws Exception {
    assertReply(shop.order(" ".repeat((1 << 20) + 1)), 413, "at most 1048576 bytes");
    assertReply(shop.order("[".repeat(100_000)), 400, "not JSON");
    assertReply(
        shop.send(shop.request("orders").POST(BodyPublishers.ofString("{}"))), 415, "Content-Type");
    assertReply(shop.send(shop.request("stock")), 400, "Name a product");
    assertReply(shop.send(shop.request("stock?code=absent")), 400, "EM-203");
  }

  static String line(String code, int quantity) {
    return "{\"code\":\"" + code + "\",\"quantity\":" + quantity + "}";
  }

  static String order(String invoice, String... lines) {
    return "{\"invoice\":\"" + invoice + "\",\"lines\":[" + String.join(",", lines) + "]}";
  }

  private List<String> lines(String invoice) {
    return database.strings(
        "select quantity || ' ' || code from order_line where invoice = '%s' order by line_no"
            .formatted(invoice));
  }

  private static void assertReply(HttpResponse<String> reply, int status, String text) {
    assertThat(reply.statusCode()).as(reply.body()).isEqualTo(status);
    assertThat(reply.body()).contains(text);
  }

  void assertStock(String code, long stock) {
    String query = "select stock from product where code = '" + code + "'";
    await()
        .pollDelay(Duration.ZERO)
        .untilAsserted(() -> assertThat(database.number(query)).isEqualTo(stock));
  }
}
