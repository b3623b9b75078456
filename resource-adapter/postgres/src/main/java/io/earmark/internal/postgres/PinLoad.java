package io.earmark.internal.postgres;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Inquiry;
import io.earmark.internal.store.PinState;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Surroundings;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Finds the pins and holds that stand in each other's way. Most batches have nothing to ask here.
 *
 * <p>A hold can be drawn from a quota without its item's lock, so that lock cannot keep it from a
 * pin. The weakest and the strongest row lock do: a draw takes KEY SHARE, which no guard or batch
 * minds, and a pin's grant takes UPDATE.
 */
record PinLoad(Inquiry inquiry, Snapshot snapshot) {
  private static final int MAX_HOLDS = 1000;

  private static final String LOCK =
      "select w.* from %s, lateral (select from earmark.item where %s for %%s skip locked) i"
          .formatted(Load.WANTED, Load.SAME_ITEM);
  private static final String STEADY = LOCK.formatted("key share");
  private static final String SEAL = LOCK.formatted("update");

  private static final String CLAIMS =
      "select c.* from %s, lateral (select * from earmark.claim where %s and %%s) c"
          .formatted(Load.WANTED, Load.SAME_ITEM);
  private static final String PINS = CLAIMS.formatted("pin is not null offset 0");
  private static final String HOLDS =
      CLAIMS.formatted("due is not null and number = 0 limit " + MAX_HOLDS);

  /** Takes note of what a locked item's row says. */
  static void item(ResultSet row, ItemId item, Snapshot snapshot) throws SQLException {
    if (row.getBoolean("pinned") || row.getString("pin_wanted_until") != null) {
      snapshot
          .around()
          .pins()
          .put(
              item,
              new PinState(
                  row.getBoolean("pinned"),
                  Rows.instant(row, "pin_wanted_since"),
                  Rows.instant(row, "pin_wanted_until")));
    }
  }

  void run(Connection connection, OwnerLoad owners) throws SQLException {
    Surroundings around = snapshot.around();
    List<ItemId> busy =
        inquiry.drawing().stream().filter(item -> !snapshot.items().containsKey(item)).toList();
    List<ItemId> pinning =
        inquiry.pinning().stream().filter(snapshot.items()::containsKey).toList();
    Set<ItemId> suspects = new HashSet<>(busy);
    suspects.addAll(around.pins().keySet());
    if (suspects.isEmpty() && pinning.isEmpty()) {
      return;
    }
    Map<ItemId, Integer> holds = new HashMap<>();
    new Pipeline()
        .query(STEADY, row -> around.steady().add(Rows.item(row)), Pipeline.items(busy))
        .query(SEAL, row -> around.sealed().add(Rows.item(row)), Pipeline.items(pinning))
        .query(
            PINS,
            row ->
                around.pins().putIfAbsent(owners.claim(row).item(), new PinState(true, null, null)),
            Pipeline.items(suspects))
        .query(
            HOLDS,
            row -> holds.merge(owners.claim(row).item(), 1, Integer::sum),
            Pipeline.items(pinning))
        .run(connection);
    around.sealed().removeIf(item -> holds.getOrDefault(item, 0) == MAX_HOLDS);
  }
}
