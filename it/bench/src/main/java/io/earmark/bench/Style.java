package io.earmark.bench;

import io.earmark.Earmark;
import io.earmark.bench.Contender.Order;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The ways to do business that has more to it than one unit of one product. */
enum Style {
  /** Updates the contended rows where the business asks for them, before the work. */
  ROW_LOCK,
  /** Updates them just before the commit. */
  UPDATE_LAST,
  EARMARK_XA,
  EARMARK_LOCAL;

  /** Ends a last statement, so that its locks are not held through another round trip. */
  static final String AND_COMMIT = "; commit";

  /** A transaction's steps, for any style. */
  interface Steps {
    /**
     * Does them.
     *
     * @param till gives the transaction's connection, which is borrowed at the first call
     * @param earmark null unless the style is Earmark's
     * @throws Declined to roll back
     */
    void run(Style style, Callable<Till> till, @Nullable Earmark earmark) throws Exception;
  }

  /** An answer of no, which is part of the business. */
  static final class Declined extends Exception {
    Declined() {
      super(null, null, false, false);
    }
  }

  /** A contender of each style, whose clients get their steps by their numbers. */
  static List<Contender.Named> all(String govern, IntFunction<Steps> clients) {
    return Stream.of(values()).map(style -> style.named(govern, clients)).toList();
  }

  Contender.Named named(String govern, IntFunction<Steps> clients) {
    Contender.Starter starter =
        this == ROW_LOCK || this == UPDATE_LAST
            ? floor -> client -> plain(floor, clients.apply(client))
            : floor ->
                new OnEarmark(
                    floor,
                    this == EARMARK_XA ? OnEarmark.Mode.XA : OnEarmark.Mode.LOCAL,
                    govern,
                    (client, earmark, container) -> {
                      Steps steps = clients.apply(client);
                      return answered(
                          container.inTransaction(() -> steps.run(this, container::till, earmark)));
                    });
    return new Contender.Named(name().toLowerCase(Locale.ROOT).replace('_', '-'), starter, true);
  }

  private Order plain(Floor floor, Steps steps) {
    return answered(
        () -> {
          List<Till> borrowed = new ArrayList<>(1);
          Callable<Till> till =
              () -> {
                if (borrowed.isEmpty()) {
                  borrowed.add(floor.borrow());
                }
                return borrowed.get(0);
              };
          try {
            steps.run(this, till, null);
            till.call().connection().commit();
          } finally {
            for (Till used : borrowed) {
              used.connection().rollback();
              floor.giveBack(used);
            }
          }
        });
  }

  private static Order answered(Order order) {
    return () -> {
      try {
        order.place();
      } catch (Declined e) {
        // It counts as an order that was answered.
      }
    };
  }
}
