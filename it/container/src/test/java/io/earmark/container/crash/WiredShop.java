package io.earmark.container.crash;

import static org.awaitility.Awaitility.await;

import io.earmark.container.Fixtures;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.JavaArchive;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** The sample shop on a Liberty with the shipped RAR, and with a {@link Tripwire} beside it. */
final class WiredShop implements AutoCloseable {

  final Liberty liberty;
  final Shop shop;
  final Gate gate;

  /** Lays the server out, without starting it. */
  WiredShop(String name, Database database) {
    liberty = new Liberty(name, database);
    shop = new Shop(liberty);
    gate = new Gate(liberty.files().path());
    Fixtures.dropIn(liberty, "crash/server.xml");
    Fixtures.export(
        liberty,
        ShrinkWrap.create(JavaArchive.class).addClasses(Tripwire.class, Gate.class, Point.class),
        "lib/tripwire.jar");
    Fixtures.export(
        liberty,
        ShrinkWrap.createFromZipFile(WebArchive.class, Shop.WAR.toFile())
            .addClasses(WiredCheckout.class, Gate.class, Point.class),
        Shop.LOCATION);
  }

  void start() {
    liberty.start();
    liberty.awaitLog(Shop.STARTED, 1);
  }

  /**
   * Orders three of a product, and returns when the order has stopped at the point.
   *
   * @return once it has prepared, the global part of its xids, in hex
   */
  String orderUpTo(Point point, String invoice, String code, int timeoutSeconds) {
    gate.arm(point);
    HttpRequest.Builder order =
        shop.request("wired?invoice=%s&code=%s&timeout=%d".formatted(invoice, code, timeoutSeconds))
            .POST(HttpRequest.BodyPublishers.noBody());
    // No answer is expected: the server dies first.
    new Thread(new FutureTask<>(() -> shop.send(order))).start();
    return await()
        .atMost(Duration.ofMinutes(2))
        .until(() -> gate.stopped(point), Optional::isPresent)
        .orElseThrow();
  }

  /** SIGKILL. */
  void kill() {
    liberty.kill();
    for (Point point : Point.values()) {
      gate.open(point);
    }
  }

  @Override
  public void close() {
    liberty.close();
  }
}
