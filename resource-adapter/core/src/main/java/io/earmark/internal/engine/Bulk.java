package io.earmark.internal.engine;

import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.worker.Courier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** One call of {@link io.earmark.Earmark#commitAll}. */
final class Bulk {

  private final Engine engine;
  private final Courier courier;
  private final long deadline;
  private final List<Courier.Parcel<?>> portion = new ArrayList<>();

  private Bulk(Engine engine) {
    this.engine = engine;
    this.courier = engine.workers().courier();
    this.deadline = System.nanoTime() + engine.settings().requestTimeout().toNanos();
  }

  static List<CompletableFuture<Outcome>> send(Engine engine, List<Request> requests) {
    if (requests.size() > Request.MAX_CHANGES) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "One call has at most "
              + Request.MAX_CHANGES
              + " requests, not "
              + requests.size()
              + ".");
    }
    List<CompletableFuture<Outcome>> results = new ArrayList<>(requests.size());
    requests.forEach(request -> results.add(new CompletableFuture<>()));
    Bulk bulk = new Bulk(engine);
    int sent = 0;
    try {
      for (int i = 0; i < requests.size(); i++) {
        bulk.add(requests.get(i), results.get(i));
        if (i + 1 - sent == bulk.courier.portion() || i + 1 == requests.size()) {
          bulk.courier.send(bulk.portion, bulk.deadline);
          bulk.portion.clear();
          sent = i + 1;
        }
      }
    } catch (EarmarkException e) {
      results.subList(sent, results.size()).forEach(result -> result.completeExceptionally(e));
    }
    return Collections.unmodifiableList(results);
  }

  /** Throws only what would befall the requests after it too. */
  private void add(Request request, CompletableFuture<Outcome> result) {
    List<Line> lines;
    try {
      lines = engine.catalog().lines(request);
    } catch (EarmarkException e) {
      if (!isItsOwn(e)) {
        throw e;
      }
      result.completeExceptionally(e);
      return;
    }
    portion.add(
        new Courier.Parcel<>(
            engine.alone(request, lines),
            request.maxWait(),
            done -> result.complete(done.outcome()),
            error -> {
              engine.catalog().forgetAfter(error, request.changes().stream().map(Change::column));
              result.completeExceptionally(error);
            }));
  }

  private boolean isItsOwn(EarmarkException e) {
    return switch (e.code()) {
      case BAD_KEY, BAD_AMOUNT -> true;
      // Each such name costs a look-up.
      case UNKNOWN_COLUMN -> deadline - System.nanoTime() > 0;
      default -> false;
    };
  }
}
