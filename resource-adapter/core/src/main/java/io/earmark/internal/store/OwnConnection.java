package io.earmark.internal.store;

import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.Map;

/** The application's own connection: the only one that sees its transaction's writes. */
public interface OwnConnection {

  /** As {@link Session#identity}. */
  String identity();

  /** Whether it is inside a transaction, rather than committing each statement. */
  boolean inTransaction();

  /** Those of these items whose cell its transaction has written, and so has locked. */
  Map<ItemId, Item> written(Collection<ItemId> items);

  /** Changes the user's cells directly. */
  void shift(Map<ItemId, BigDecimal> deltas);
}
