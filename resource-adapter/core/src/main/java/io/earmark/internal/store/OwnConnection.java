package io.earmark.internal.store;

import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The application's own connection: the only one that sees its transaction's writes. */
public interface OwnConnection {

  /** As {@link Session#identity}. */
  String identity();

  /** Ties it to the transaction that it is in. False if it commits each statement by itself. */
  boolean pin();

  /** The pinned transaction's id in the store. */
  String transaction();

  /** Shows the guards these tokens, for the rest of the transaction. */
  void present(List<String> tokens);

  /** Those of these items whose cell its transaction has written, and so has locked. */
  Map<ItemId, Item> written(Collection<ItemId> items);

  /**
   * Changes the users' cells and their history directly, unless the pinned transaction has ended.
   */
  void shift(Map<ItemId, BigDecimal> deltas, UUID branch, @Nullable String requestId);

  /** Sets a savepoint, inside so many others. */
  void savepoint(int depth);

  /** Ends a savepoint, and undoes what was done since unless that is to be kept. */
  void endSavepoint(int depth, boolean kept);

  /** The users' rows. */
  OwnRows rows();

  /**
   * Tries to write a mark. If the branch cannot commit, that is the error {@code
   * TRANSACTION_ENDED}, whose reason is a clause about the branch, and the transaction cannot
   * commit either.
   */
  CommitMark.Result mark(CommitMark mark);
}
