package io.earmark.demo;

import static java.net.HttpURLConnection.HTTP_CONFLICT;
import static java.net.HttpURLConnection.HTTP_CREATED;

import io.earmark.liberty.Shop;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * What the buyers were told.
 *
 * @param accepted the invoices that the shop placed
 * @param refused how many it had no stock for
 * @param took from the first order to the last answer
 */
record Sale(List<Invoice> accepted, int refused, Duration took) {

  /**
   * Sends every invoice once. Each buyer takes the next in the list when its last is answered.
   *
   * @throws IllegalStateException at the first answer that is neither placed nor refused
   */
  static Sale hold(Shop shop, List<Invoice> invoices, int buyers, Runnable onAnswer) {
    ExecutorService crowd = Executors.newFixedThreadPool(buyers);
    long start = System.nanoTime();
    try {
      List<Future<Boolean>> answers = new ArrayList<>();
      for (Invoice invoice : invoices) {
        answers.add(crowd.submit(() -> buy(shop, invoice)));
      }
      List<Invoice> accepted = new ArrayList<>();
      for (int i = 0; i < invoices.size(); i++) {
        if (answer(invoices.get(i), answers.get(i))) {
          accepted.add(invoices.get(i));
        }
        onAnswer.run();
      }
      return new Sale(
          accepted, invoices.size() - accepted.size(), Duration.ofNanos(System.nanoTime() - start));
    } finally {
      crowd.shutdownNow();
    }
  }

  private static boolean buy(Shop shop, Invoice invoice) throws IOException, InterruptedException {
    HttpResponse<String> response = shop.order(invoice.json());
    return switch (response.statusCode()) {
      case HTTP_CREATED -> true;
      case HTTP_CONFLICT -> false;
      default -> throw new IOException("HTTP " + response.statusCode() + " " + response.body());
    };
  }

  private static boolean answer(Invoice invoice, Future<Boolean> answer) {
    try {
      return answer.get();
    } catch (ExecutionException e) {
      throw new IllegalStateException(
          "Invoice " + invoice.number() + " failed: " + e.getCause(), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("The sale was interrupted.", e);
    }
  }
}
