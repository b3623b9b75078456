package io.earmark.internal.escrow;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import java.math.BigDecimal;
import java.util.List;

/**
 * What is needed of a governed column to check a request before it joins a batch.
 *
 * @param id its number in the store
 * @param lineage its first number, which outlasts a new name, or being removed and added again
 * @param name how messages print it
 * @param scale the decimal places of an amount
 * @param span the distance between the ends of its type, which no amount can exceed
 * @param keyColumns the names of the primary key's columns
 * @param keyTypes their types
 */
public record Column(
    int id,
    int lineage,
    String name,
    int scale,
    BigDecimal span,
    List<String> keyColumns,
    List<KeyType> keyTypes) {

  private static final int MAX_DIGITS = 2000;

  /** The item with this key. */
  public ItemId item(Key key) {
    return new ItemId(id, primaryKey().spell(key));
  }

  /** As {@link PrimaryKey#parse}. */
  public Key parseKey(String text) {
    return primaryKey().parse(text);
  }

  /** The amount at this column's scale. It is refused, never rounded, if it does not fit. */
  public BigDecimal amount(BigDecimal amount) {
    if (amount.precision() > MAX_DIGITS || amount.compareTo(span) > 0) {
      throw badAmount(amount, "is too large: the column's type spans " + span.toPlainString());
    }
    if (amount.scale() > scale && amount.stripTrailingZeros().scale() > scale) {
      throw badAmount(amount, "is finer than the column's unit, " + unit().toPlainString());
    }
    return amount.setScale(Math.max(scale, 0));
  }

  /** A figure with at least this column's decimal places. */
  public BigDecimal padded(BigDecimal figure) {
    int places = Math.max(scale, 0);
    return figure.scale() < places ? figure.setScale(places) : figure;
  }

  /** How messages print an item. */
  public String describe(String key) {
    return name + "[" + key + "]";
  }

  private BigDecimal unit() {
    return BigDecimal.ONE.scaleByPowerOfTen(-scale);
  }

  private PrimaryKey primaryKey() {
    return new PrimaryKey(name, keyColumns, keyTypes);
  }

  private EarmarkException badAmount(BigDecimal amount, String problem) {
    String shown = amount.precision() > MAX_DIGITS ? "given" : PrimaryKey.abridged(amount);
    return new EarmarkException(
        ErrorCode.BAD_AMOUNT, "The amount " + shown + " for " + name + " " + problem + ".");
  }
}
