package io.earmark.mobile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.earmark.Reservation;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.device.internal.HttpLink;
import io.earmark.internal.wire.Protocol;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.SalesOffice;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import io.swagger.v3.parser.OpenAPIV3Parser;
import io.swagger.v3.parser.core.models.SwaggerParseResult;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The sample as its README sets it up: device processes, TLS, and the gateway on Liberty. */
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class GatewayIT {

  private static final String ID = "0b0e6d1c-3a53-4f6e-9d0a-5f3c1b7e2a90";

  private static Database db;
  private static Liberty gateway;
  private static HttpClient http;

  @TempDir Path files;

  @BeforeAll
  static void open() throws IOException {
    Awaitility.setDefaultTimeout(Duration.ofSeconds(90));
    db = Postgres.shared().createDatabase();
    db.execute(SalesOffice.text("schema.sql"));
    ProcessBuilder script =
        new ProcessBuilder("sh", SalesOffice.SAMPLE.resolve("setup.sh").toString());
    script
        .environment()
        .putAll(
            Map.of(
                "EARMARK_DB",
                db.url(),
                "JAVA_HOME",
                System.getProperty("java.home"),
                "JDK_JAVA_OPTIONS",
                "-XX:TieredStopAtLevel=1"));
    Process setup = script.redirectErrorStream(true).start();
    gateway =
        SalesOffice.gateway("gateway", db, List.of("ann", "bob", "cy", "dee", "eve", "fay", "gus"));
    SalesOffice.open(gateway);
    String output = new String(setup.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(setup.onExit().join().exitValue()).as(output).isZero();
    http =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .sslContext(HttpLink.trusting(SalesOffice.certificate(gateway)))
            .build();
  }

  @AfterAll
  static void close() {
    gateway.close();
  }

  private Laptop laptop(String user) throws IOException {
    return new Laptop(gateway, user, files.resolve(user));
  }

  private Device device(String user, int port) {
    return Device.builder(files.resolve(user), SalesOffice.address(port))
        .signIn(user, SalesOffice.PASSWORD)
        .trusting(SalesOffice.certificate(gateway))
        .open();
  }

  private static void stock(String code, int stock) {
    db.execute("insert into product values ('%s', 'thing', 1, 1, %d)".formatted(code, stock));
  }

  private static void assertSold(String code, int orders, int left) {
    assertThat(db.number("select count(*) from orders where product = '" + code + "'"))
        .isEqualTo(orders);
    await().until(() -> db.number("select stock from product where code = '" + code + "'") == left);
  }

  @Test
  void thePapersOrderSeatAndAppointment() throws IOException {
    try (Laptop ann = laptop("ann")) {
      ann.type(
          "lease 8h",
          "reserve escrow product.stock BLUE 15",
          "reserve value-use product.price BLUE",
          "offline");
      assertThat(ann.type("run place_order shop BLUE 10 50"))
          .contains(
              "reservation commit, level read [44.99]; queued",
              "no shared-slot reservation on orders");
      assertThat(ann.type("status")).contains("escrow product.stock[BLUE]: 5 left");
      db.execute("update product set price = 60 where code = 'BLUE'");
      assertThat(ann.type("sync", "receipts"))
          .contains("#1 place_order: reservation commit, level read [44.99]; committed [44.99].");
      assertThat(
              db.strings(
                  "select o.price || ' ' || p.price from orders o join product p on p.code = product where code = 'BLUE'"))
          .containsExactly("44.99 60.00");
      assertThat(
              ann.type(
                  "reserve shared-slot orders true", "offline", "run place_order shop BLUE 5 50"))
          .contains("level full [44.99]; queued");

      ann.type(
          "sync",
          "cache seat",
          "reserve escrow train.free IC-10 3",
          "reserve value-use train.price IC-10",
          "offline");
      assertThat(ann.type("run book_seat IC-10 Smith 100")).contains("level pre-condition");
      ann.type(
          "sync",
          "reserve value-change seat.passenger IC-10,4A",
          "reserve value-change seat.passenger IC-10,4B",
          "offline");
      assertThat(ann.type("run book_seat IC-10 Jones 100")).contains("level full [4A, 95.00]");
      assertThat(ann.type("run book_seat IC-10 Brown 100")).contains("level full [4B, 95.00]");
      assertThat(ann.type("sync", "receipts 3"))
          .contains("committed [4A, 95.00].", "committed [4B, 95.00].");
      assertThat(
              db.strings(
                  "select place || passenger from seat where passenger is not null order by 1"))
          .containsExactly("1ASmith", "4AJones", "4BBrown");

      ann.type("reserve slot datebook \"day = '2030-02-18'\"", "offline");
      assertThat(ann.type("run make_appointment demo 2030-02-17 10 2030-02-18 9"))
          .contains("level alternative-pre-condition [2030-02-18, 9]");
      ann.type("run make_appointment talk 2030-02-17 11 2030-02-18 10 --first-possible");
      assertThat(ann.type("sync", "receipts 5"))
          .contains("committed [2030-02-18, 9].", "[2030-02-18, 10]; committed [2030-02-17, 11].");

      ann.type("release", "cache product --columns name,stock", "offline");
      assertThat(ann.type("run place_order shop RED 1 50"))
          .contains("place_order: unknown; queued", "product.price[RED] is not cached");
      ann.type(
          "run make_appointment late 2030-03-01 25 2030-03-01 26", "run place_order shop RED 2 50");
      assertThat(ann.type("sync", "receipts 7"))
          .containsSubsequence(
              "#8",
              "committed [12.50]",
              "#9",
              "failed",
              "datebook_hour_check",
              "#10",
              "committed [12.50]");
    }
  }

  @Test
  void killingTheDeviceOrTheServerInMidSyncLosesAndDoublesNothing() throws Exception {
    stock("KILL", 40);
    db.execute(
        """
        create function stall() returns trigger language plpgsql as 'begin perform pg_advisory_xact_lock_shared(new.customer::bigint); return new; end'""");
    try (Laptop bob = laptop("bob")) {
      bob.type(
          "lease 8h",
          "reserve escrow product.stock KILL 40",
          "reserve value-use product.price KILL",
          "reserve shared-slot orders true",
          "offline");
      for (int i = 1; i <= 20; i++) {
        assertThat(bob.type("run place_order " + i + " KILL 2 50")).contains("level full");
      }
    }
    db.execute(
        "create trigger stall before insert on orders for each row when (new.product = 'KILL') execute function stall()");
    try (Connection stall = db.dataSource().getConnection();
        Statement locks = stall.createStatement()) {
      locks.execute("select pg_advisory_lock(5), pg_advisory_lock(12)");
      try (Laptop bob = laptop("bob")) {
        assertThat(bob.type("status")).contains("Queued: 20", "0 left");
        bob.begin("sync");
        awaitStallAt(5);
      }
      locks.execute("select pg_advisory_unlock(5)");
      try (Laptop bob = laptop("bob")) {
        bob.begin("sync");
        awaitStallAt(12);
        gateway.kill();
        assertThat(bob.answer()).containsPattern("EM-40\\d");
        locks.execute("select pg_advisory_unlock(12)");
        SalesOffice.open(gateway);
        assertThat(bob.type("sync", "receipts").lines())
            .hasSize(20)
            .allMatch(line -> line.endsWith("committed [1.00]."));
      }
    } finally {
      db.execute("drop trigger stall on orders");
    }
    assertSold("KILL", 20, 0);
  }

  /** The order has drawn its stock, and waits to write its row. */
  private static void awaitStallAt(int order) {
    await()
        .pollInterval(Duration.ofMillis(20))
        .until(
            () ->
                db.number(
                        "select count(*) from pg_locks where locktype = 'advisory' and not granted and objid = "
                            + order)
                    > 0);
  }

  @Test
  void aDeviceThatIsKilledWhileItSellsKeepsEachSaleWithWhatItUsed() throws IOException {
    stock("BUSY", 50);
    try (Laptop cy = laptop("cy")) {
      cy.type(
          "lease 8h",
          "reserve escrow product.stock BUSY 50",
          "reserve value-use product.price BUSY",
          "reserve shared-slot orders true",
          "offline");
      cy.begin("run place_order shop BUSY 1 50\n".repeat(49) + "run place_order shop BUSY 1 50");
      for (int i = 0; i < 10; i++) {
        assertThat(cy.answer()).contains("level full");
      }
    }
    try (Device cy = device("cy", gateway.uri("").getPort())) {
      int queued = cy.queued();
      assertThat(queued).isGreaterThanOrEqualTo(10);
      assertThat(cy.reservations().get(0).take()).isEqualTo(BigDecimal.valueOf(50 - queued));
      assertThat(cy.sync()).isEqualTo(queued);
      assertSold("BUSY", queued, 50 - queued);
    }
  }

  @Test
  void cuttingTheLinkAfterAnyNumberOfBytesLosesAndDoublesNothing() throws IOException {
    stock("CUT", 1000);
    int rounds = 0;
    try (Relay relay = new Relay(new Database(gateway.uri("").getPort(), ""));
        Device dee = device("dee", relay.port())) {
      dee.lease(Office.DAY);
      dee.reserve(
          Reservation.escrow("product.stock", "CUT", 50),
          Reservation.valueUse("product.price", "CUT"),
          Reservation.sharedSlot("orders", "true"));
      dee.keep("product.stock", "CUT", BigDecimal.valueOf(49), BigDecimal.valueOf(50));
      for (long bytes = 0;
          rounds == 0 || dee.queued() > 0 || bytes < 30_000;
          bytes += 100 + bytes / 8, rounds++) {
        dee.setOffline(true);
        assertThat(dee.submit(Call.of("place_order", "shop", "CUT", 1, 50)).certain()).isTrue();
        dee.setOffline(false);
        relay.setUp(true);
        relay.goAwayAfter(bytes);
        Throwable cut = catchThrowable(dee::sync);
        assertThat((bytes > 0 && cut == null) || String.valueOf(cut).contains("EM-401"))
            .as("%s", cut)
            .isTrue();
      }
      relay.goAwayAfter(Long.MAX_VALUE);
      relay.setUp(true);
      dee.sync();
      assertThat(dee.receipts(0, 1000))
          .hasSize(rounds)
          .allMatch(receipt -> receipt.fate() == Receipt.Fate.COMMITTED);
    }
    assertSold("CUT", rounds, 1000 - rounds);
  }

  @Test
  void theGatewayRunsAWaitingOrderAgainWhenALeaseEnds() {
    stock("WAIT", 10);
    try (Device holder = device("eve", gateway.uri("").getPort());
        Device buyer = device("fay", gateway.uri("").getPort())) {
      holder.lease(Office.DAY);
      holder.reserve(Reservation.escrow("product.stock", "WAIT", 10));
      buyer.sync();
      assertThat(
              buyer
                  .submit(Call.of("place_order", "shop", "WAIT", 4, 50).waitingUpTo(Office.DAY))
                  .fate())
          .isEqualTo(Receipt.Fate.WAITING);

      holder.release();

      await().until(() -> buyer.sync() == 1);
      assertSold("WAIT", 1, 6);
    }
  }

  private static HttpResponse<String> call(String user, String method, String path, String body)
      throws IOException, InterruptedException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(SalesOffice.address(gateway.uri("").getPort()) + path))
            .header("Content-Type", "application/json")
            .method(method, HttpRequest.BodyPublishers.ofString(body));
    if (user != null) {
      request.header(
          "Authorization",
          "Basic "
              + Base64.getEncoder()
                  .encodeToString(
                      (user + ":" + SalesOffice.PASSWORD).getBytes(StandardCharsets.UTF_8)));
    }
    return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  private static void assertProblem(HttpResponse<String> response, int status, String words) {
    assertThat(response.statusCode()).as(response + " " + response.body()).isEqualTo(status);
    assertThat(response.headers().firstValue("Content-Type").orElseThrow())
        .startsWith("application/problem+json");
    assertThat(response.body()).contains("\"status\":" + status, words);
  }

  @Test
  void everyRouteIsInTheOpenApiDocumentAndClosedToTheAnonymousToStrangersAndToOtherSellers()
      throws Exception {
    SwaggerParseResult parsed =
        new OpenAPIV3Parser().readContents(call("ann", "GET", "/v1/openapi.json", "").body());
    assertThat(parsed.getMessages()).isEmpty();
    String anns = UUID.randomUUID().toString();
    assertThat(call("ann", "PUT", "/v1/devices/" + anns, "").statusCode()).isEqualTo(200);
    Map<String, String> bodies = bodies();
    List<String[]> routes = new ArrayList<>();
    parsed
        .getOpenAPI()
        .getPaths()
        .forEach(
            (path, item) ->
                item.readOperationsMap()
                    .keySet()
                    .forEach(method -> routes.add(new String[] {method.name(), path})));

    assertThat(routes).hasSize(Protocol.class.getDeclaredMethods().length);
    for (String[] route : routes) {
      String path =
          "/v1"
              + route[1].replace("{device}", anns).replace("{number}", "1")
              + "?name=product&version=1&stamp=0";
      String body =
          bodies.getOrDefault(route[0] + " " + route[1].replace("/devices/{device}", ""), "");
      assertThat(call(null, route[0], path, body).statusCode()).isEqualTo(401);
      assertProblem(call("visitor", route[0], path, body), 403, "EM-109");
      assertProblem(
          call("bob", route[0], path, body), route[1].endsWith("{device}") ? 403 : 404, anns);
    }
    for (String path : List.of("/v1/openapi.json", "/", "/WEB-INF/web.xml", "/v1/nothing")) {
      assertThat(call(null, "GET", path, "").statusCode()).isIn(401, 404);
    }
    assertThatThrownBy(
            () ->
                http.send(
                    HttpRequest.newBuilder(gateway.uri("/gateway/v1/openapi.json")).build(),
                    HttpResponse.BodyHandlers.ofString()))
        .isInstanceOf(IOException.class);
    try (Device trustless =
        Device.builder(files.resolve("x"), SalesOffice.address(gateway.uri("").getPort()))
            .signIn("ann", SalesOffice.PASSWORD)
            .open()) {
      assertThatThrownBy(trustless::sync).hasMessageContaining("its certificate is not trusted");
    }
  }

  private static Map<String, String> bodies() {
    return new TreeMap<>(
        Map.of(
            "POST /transactions",
            """
            {"answered":1000,"transactions":[{"id":"%s","number":1,"program":"place_order","version":1,"arguments":["shop","FUZZ","1","50"],
             "lease":null,"writesReserved":true,"path":{"passedOver":[1],"rows":{"7":"x"},"values":[1]},"waitMillis":0}]}"""
                .formatted(ID),
            "PUT /lease",
            "{\"millis\":3600000}",
            "POST /lease/reading",
            "{\"after\":1}",
            "POST /lease/reservations",
            """
            {"stamp":0,"topUp":false,"wishes":[{"kind":"ESCROW","target":"product.stock","key":"FUZZ","take":1,"add":0},
             {"kind":"SLOT","target":"datebook","predicate":"day = '1999-01-01'"},{"kind":"VALUE_USE","target":"product.price","key":"FUZZ"}]}""",
            "POST /hashes",
            "{\"table\":\"seat\",\"columns\":[\"passenger\"],\"predicate\":\"place > '1'\",\"whole\":false,\"after\":\"IC-10,1A\",\"known\":[\"a\"]}",
            "POST /rows",
            "{\"table\":\"datebook\",\"columns\":[\"subject\"],\"hashes\":{\"2030-01-01,1\":\"\"}}"));
  }

  @Test
  void spoiledRequestsGetAnAnswerOrAProblemAndNeverAServerError() throws Exception {
    stock("FUZZ", 100_000);
    Mutations mutations = new Mutations(new Random(8));
    Set<Integer> statuses = new TreeSet<>();
    List<String> users = List.of("cy", "dee", "eve", "fay", "gus");
    for (String user : users) {
      String device = "/v1/devices/" + UUID.randomUUID();
      call(user, "PUT", device, "");
      call(user, "PUT", device + "/lease", "{\"millis\":3600000}");
      for (int i = 0; i < 40; i++) {
        for (Map.Entry<String, String> route : bodies().entrySet()) {
          String body = mutations.of(route.getValue().replace(ID, UUID.randomUUID().toString()));
          HttpResponse<String> response =
              call(
                  user,
                  route.getKey().split(" ", 2)[0],
                  device + route.getKey().split(" ", 2)[1],
                  body);
          statuses.add(response.statusCode());
          assertThat(response.statusCode())
              .as(route.getKey() + " " + body + " " + response.body())
              .isLessThan(500);
          if (response.statusCode() >= 400) {
            assertProblem(response, response.statusCode(), "\"code\":\"EM-");
          }
          assertThat(response.body()).doesNotContain("io.earmark", "java.", "jackson");
        }
      }
    }
    assertThat(statuses).contains(200, 204, 400, 403);
  }

  @Test
  void whatIsTooLargeOrGoesNowhereGetsAProblem() throws Exception {
    String device = "/v1/devices/" + UUID.randomUUID();
    assertProblem(
        call("visitor", "POST", device + "/rows", " ".repeat(Protocol.MAX_BYTES + 1)),
        413,
        "at most 1048576 bytes");
    assertProblem(call("visitor", "PUT", "/v1/devices/seven", ""), 400, "is a UUID");
    assertProblem(call("visitor", "GET", "/v1/nothing", ""), 404, "no such route");
  }
}
