package io.earmark.container.crash;

import static org.awaitility.Awaitility.await;

import io.earmark.liberty.Shop;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Three buyers who order one mug after another from a shop, whether it is up or not. */
final class Customers implements AutoCloseable {

  private static final int BUYERS = 3;

  private final Set<String> acknowledged = ConcurrentHashMap.newKeySet();
  private final AtomicInteger invoices = new AtomicInteger();
  private final ExecutorService buyers = Executors.newFixedThreadPool(BUYERS);

  Customers(String name, Shop shop) {
    for (int i = 0; i < BUYERS; i++) {
      buyers.execute(() -> buy(name, shop));
    }
  }

  private void buy(String name, Shop shop) {
    try {
      while (!buyers.isShutdown()) {
        Thread.sleep(order(name + "-" + invoices.incrementAndGet(), shop) ? 20 : 200);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean order(String invoice, Shop shop) throws InterruptedException {
    String json = "{\"invoice\":\"%s\",\"lines\":[{\"code\":\"MUG\",\"quantity\":1}]}";
    try {
      return shop.order(json.formatted(invoice)).statusCode() == 201 && acknowledged.add(invoice);
    } catch (IOException down) {
      return false;
    }
  }

  /** The invoices that the shop has said are placed. */
  Set<String> acknowledged() {
    return acknowledged;
  }

  void awaitMoreSales() {
    int wanted = acknowledged.size() + 20;
    await().atMost(Duration.ofMinutes(2)).until(() -> acknowledged.size() >= wanted);
  }

  /** Returns when the last order has been answered. */
  void leave() throws InterruptedException {
    buyers.shutdown();
    if (!buyers.awaitTermination(3, TimeUnit.MINUTES)) {
      throw new IllegalStateException("An order has had no answer.");
    }
  }

  @Override
  public void close() {
    buyers.shutdownNow();
  }
}
