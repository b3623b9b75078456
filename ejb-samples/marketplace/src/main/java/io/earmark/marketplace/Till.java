package io.earmark.marketplace;

import io.earmark.Earmark;
import io.earmark.bistate.Answer;
import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.inject.Inject;
import java.math.BigDecimal;
import java.time.Duration;

/**
 * The shop's sales. That a sale happens must be certain, since the goods leave. What it costs may
 * stay open, up to the buyer's limit, until the partner's transactions are decided.
 */
@Stateless
public class Till {
  /** Long enough for a healthy partner to get from its vote to its decision. */
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  @Inject private Earmark earmark;

  /**
   * Sells at the listed price, and says whether enough was on offer within the limit for each unit.
   * If that is so only in some outcomes, it is refused.
   */
  public boolean sell(String reference, String code, int quantity, BigDecimal limit) {
    long taken =
        earmark
            .biState()
            .waitingUpTo(PATIENCE)
            .executeUnique(
                "update listing set stock = stock - ? where code = ? and stock >= ? and price <= ?",
                quantity,
                code,
                quantity,
                limit);
    if (taken == 0) {
      return false;
    }
    // The price never passes through Java, so each outcome's sale gets that outcome's price.
    earmark
        .biState()
        .execute(
            "insert into sale select ?, code, ?, price * ? from listing where code = ?",
            reference,
            quantity,
            quantity,
            code);
    return true;
  }

  /** A sale as it is to be charged. It is refused while the amount depends on the outcome. */
  @TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
  public Answer receipt(String reference) {
    return earmark
        .biState()
        .waitingUpTo(PATIENCE)
        .unique("select code, quantity, amount from sale where reference = ?", reference);
  }

  /** The lowest and highest total of all sales. */
  @TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
  public Answer takings() {
    return earmark.biState().ranges("select sum(amount) as amount from sale");
  }
}
