package io.earmark.internal.escrow;

import java.math.BigDecimal;

/**
 * All that is promised on an item, added up, so that a decision costs the same with one claim or a
 * million.
 *
 * @param pending committed changes that are not yet in the user's row
 * @param uncleared the part of them that cannot be spent yet
 * @param held what open claims may still take
 * @param incoming what open claims may still add
 * @param unterminated how many versions make up the rest of {@code pending}
 */
public record Sums(
    BigDecimal pending,
    BigDecimal uncleared,
    BigDecimal held,
    BigDecimal incoming,
    int unterminated) {

  /** An item on which nothing is promised. */
  public static final Sums ZERO =
      new Sums(BigDecimal.ZERO, BigDecimal.ZERO, BigDecimal.ZERO, BigDecimal.ZERO, 0);

  /** These sums once one hold has become another. */
  public Sums replacing(Hold before, Hold after) {
    return new Sums(
        pending,
        uncleared,
        held.subtract(before.held()).add(after.held()),
        incoming.subtract(before.incoming()).add(after.incoming()),
        unterminated);
  }

  /** These sums with one more committed version. */
  public Sums committing(BigDecimal delta) {
    return new Sums(pending.add(delta), uncleared, held, incoming, unterminated + 1);
  }

  /** These sums with one more committed add whose termination is withheld. */
  public Sums withholding(BigDecimal delta) {
    return new Sums(pending.add(delta), uncleared.add(delta), held, incoming, unterminated);
  }

  /**
   * These sums for someone who writes the user's column directly. The column itself must stay
   * within its bounds, so what is still on its way there counts as if it might not arrive.
   */
  public Sums forDirectWrite() {
    return new Sums(BigDecimal.ZERO, BigDecimal.ZERO, held, incoming.add(uncleared), 0)
        .replacing(Hold.NONE, Hold.of(pending.subtract(uncleared)));
  }
}
