package io.earmark.faults.failover;

import static io.earmark.faults.failover.Shop.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Three nodes under Patroni, with etcd, change their leader under load. */
@Tag("installed")
class PatroniTest {

  private static final String NODE =
      """
      scope: shop
      name: %1$s
      etcd3: {host: '127.0.0.1:%2$d'}
      restapi: {listen: '127.0.0.1:%3$d', connect_address: '127.0.0.1:%3$d'}
      watchdog: {mode: 'off'}
      bootstrap:
        initdb: [{encoding: UTF8}, {auth: trust}, no-locale, data-checksums]
        dcs:
          ttl: 20
          loop_wait: 2
          retry_timeout: 8
          synchronous_mode: true
          synchronous_mode_strict: true
          postgresql:
            use_pg_rewind: true
            parameters: {max_prepared_transactions: 50, unix_socket_directories: ''}
      postgresql:
        listen: '127.0.0.1:%4$d'
        connect_address: '127.0.0.1:%4$d'
        data_dir: '%5$s/%1$s'
        pgpass: '%5$s/%1$s.pgpass'
        bin_dir: '%6$s'
        basebackup: [{checkpoint: fast}]
        authentication:
          superuser: {username: postgres}
          replication: {username: postgres}
      """;

  private record Node(String name, int api, int port, Process patroni) {
    Database shop() {
      return new Database(port, "shop");
    }
  }

  private final HttpClient http = HttpClient.newHttpClient();
  private final List<Node> nodes = new ArrayList<>();
  private Programs programs;

  @BeforeEach
  void startCluster() throws IOException {
    programs = new Programs();
    int etcd = programs.freePort();
    String clients = "http://127.0.0.1:" + etcd;
    String peers = "http://127.0.0.1:" + programs.freePort();
    programs.start(
        "etcd",
        Programs.find("etcd"),
        "--data-dir=etcd",
        "--listen-client-urls=" + clients,
        "--advertise-client-urls=" + clients,
        "--listen-peer-urls=" + peers,
        "--initial-advertise-peer-urls=" + peers,
        "--initial-cluster=default=" + peers);
    eventually().until(() -> answers(etcd, "/health"));
    Path bin = Programs.postgres("postgres").getParent();
    for (String name : List.of("one", "two", "three")) {
      int api = programs.freePort();
      int port = programs.freePort();
      Path file =
          programs.write(name + ".yml", NODE.formatted(name, etcd, api, port, programs.home, bin));
      nodes.add(new Node(name, api, port, programs.start(name, Programs.find("patroni"), file)));
      eventually().until(() -> answers(api, "/health"));
    }
    await("/synchronous");
  }

  @AfterEach
  void stopCluster() throws IOException {
    programs.close();
  }

  private static HttpRequest.Builder request(int port, String path) {
    return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
        .version(HttpClient.Version.HTTP_1_1)
        .timeout(Duration.ofMinutes(1));
  }

  private boolean answers(int port, String path) throws InterruptedException {
    try {
      return http.send(request(port, path).build(), HttpResponse.BodyHandlers.discarding())
              .statusCode()
          == 200;
    } catch (IOException e) {
      return false;
    }
  }

  /** Waits for a node that passes this one of Patroni's health checks. */
  private Node await(String check) {
    return eventually()
        .pollInterval(Duration.ofMillis(250))
        .until(() -> passing(check), Objects::nonNull);
  }

  private Node passing(String check) throws InterruptedException {
    for (Node node : nodes) {
      if (answers(node.api(), check)) {
        return node;
      }
    }
    return null;
  }

  private void switchOver(Node leader) {
    String body =
        "{\"leader\": \"%s\", \"candidate\": \"%s\"}"
            .formatted(leader.name(), await("/synchronous").name());
    HttpRequest post =
        request(leader.api(), "/switchover")
            .POST(HttpRequest.BodyPublishers.ofString(body))
            .build();
    http.sendAsync(post, HttpResponse.BodyHandlers.discarding()).join();
  }

  private void kill(Node node) {
    Programs.kill(node.patroni());
    programs.crashPostgres(node.name());
  }

  @ParameterizedTest
  @ValueSource(strings = {"switchover", "failover"})
  void nothingAcknowledgedIsLostInA(String change) throws Exception {
    Node first = await("/primary");
    Shop.install(first.port());
    try (Shop shop = new Shop(Shop.url(nodes.stream().mapToInt(Node::port).toArray()));
        Customers customers = new Customers(shop)) {
      customers.awaitOrders(100);

      shop.decideAnOrderAnd(
          change.equals("failover") ? () -> kill(first) : () -> switchOver(first));

      customers.awaitOrders(100);
      Node second = await("/primary");
      assertThat(second).isNotEqualTo(first);
      assertThat(Shop.inDoubt(second.shop())).contains("jdbc");
      customers.audit(second.shop());
      assertThat(second.shop().strings("select id from orders")).contains("decided");
    }
  }
}
