package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.OwnConnection;
import java.math.BigDecimal;
import java.sql.Connection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The application's own connection, if it has lent one to a branch. */
final class Binding {
  private final Engine engine;
  private final UUID branch;
  private final boolean independent;
  private @Nullable OwnConnection own;

  Binding(Engine engine, UUID branch, boolean independent) {
    this.independent = independent;
    this.engine = engine;
    this.branch = branch;
  }

  /** A connection, once it has been seen to be in a transaction on the same database. */
  OwnConnection checked(Connection connection) {
    if (independent) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "No connection can take part in an independent transaction.");
    }
    OwnConnection candidate = engine.borrow(connection);
    if (!candidate.pin()) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "That connection commits each statement by itself. Bind one that is in this transaction.");
    }
    return candidate;
  }

  /** Returns the one that it had. */
  @Nullable OwnConnection swap(@Nullable OwnConnection next) {
    OwnConnection had = own;
    own = next;
    return had;
  }

  /** The id of its transaction in the store. */
  @Nullable String transaction() {
    return own == null ? null : own.transaction();
  }

  Map<ItemId, Item> written(Set<ItemId> items) {
    return own == null || items.isEmpty() ? Map.of() : own.written(items);
  }

  void shift(Map<ItemId, BigDecimal> deltas, @Nullable String requestId) {
    if (!deltas.isEmpty()) {
      requireNonNull(own).shift(deltas, branch, requestId);
    }
  }

  /** Lets it past the guards of the leases among these. */
  void present(List<Promise> sources) {
    OwnConnection connection = own;
    List<UUID> leases =
        sources.stream().filter(LeaseHandle.class::isInstance).map(Promise::id).toList();
    if (connection != null && !leases.isEmpty()) {
      connection.present(
          engine.lookUp(registry -> registry.tokens(leases, connection.transaction())));
    }
  }

  /**
   * Ends what the application's transaction has of some savepoints.
   *
   * @param marks all that are open
   * @param from the first to end
   */
  void end(List<Tab.Mark> marks, int from, boolean kept) {
    Map<ItemId, BigDecimal> back = new HashMap<>();
    for (int depth = from; depth < marks.size(); depth++) {
      Tab.Mark mark = marks.get(depth);
      if (mark.connection != null) {
        mark.connection.endSavepoint(depth, kept);
        break;
      }
      mark.direct.forEach((item, delta) -> back.merge(item, delta.negate(), BigDecimal::add));
    }
    back.values().removeIf(delta -> kept || delta.signum() == 0);
    shift(back, null);
  }
}
