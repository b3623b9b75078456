package io.earmark.container.crash;

import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import java.net.http.HttpRequest;

/** The sample shop, with orders that can be stopped at a point. */
final class WiredShop extends WiredServer {

  final Shop shop;

  /** Lays the server out, without starting it. */
  WiredShop(String name, Database database) {
    super(name, database, Shop.WAR, WiredCheckout.class);
    shop = new Shop(liberty);
  }

  /**
   * Orders three of a product, and returns when the order has stopped at the point.
   *
   * @return once it has prepared, the global part of its xids, in hex
   */
  String orderUpTo(Point point, String invoice, String code, int timeoutSeconds) {
    HttpRequest.Builder order =
        shop.request("wired?invoice=%s&code=%s&timeout=%d".formatted(invoice, code, timeoutSeconds))
            .POST(HttpRequest.BodyPublishers.noBody());
    return sendUpTo(point, () -> shop.send(order));
  }
}
