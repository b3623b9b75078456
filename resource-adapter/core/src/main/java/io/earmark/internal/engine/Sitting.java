package io.earmark.internal.engine;

import io.earmark.internal.batch.RowAccess;
import io.earmark.internal.batch.Seat;
import io.earmark.multiversion.LongTransaction;
import java.util.function.Function;

/** Sends the requests of one multiversion transaction. */
interface Sitting {
  /** Sends the command that is made for its seat. */
  RowAccess.Result access(Function<Seat, RowAccess> command);

  /** That of a long transaction, whose state is all in the store. */
  static Sitting of(Engine engine, LongTransaction transaction) {
    return command -> engine.run(command.apply(Seat.of(transaction)));
  }
}
