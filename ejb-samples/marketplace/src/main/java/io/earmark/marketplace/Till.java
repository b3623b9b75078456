package io.earmark.marketplace;

import io.earmark.Earmark;
import io.earmark.bistate.Answer;
import io.earmark.bistate.Changed;
import jakarta.annotation.Resource;
import jakarta.ejb.SessionContext;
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

  /** What came of an attempt to buy. */
  public enum Result {
    /** Sold in every outcome. */
    SOLD,
    /** In no outcome is there enough of it within the limit. */
    NOT_ON_OFFER,
    /** Only in some outcomes, so nothing was sold. */
    IN_DOUBT
  }

  @Inject private Earmark earmark;
  @Resource private SessionContext context;

  /** Sells at the listed price, if that is at most the limit for each unit. */
  public Result sell(String reference, String code, int quantity, BigDecimal limit) {
    Changed taken =
        earmark
            .biState()
            .execute(
                "update listing set stock = stock - ? where code = ? and stock >= ? and price <= ?",
                quantity,
                code,
                quantity,
                limit);
    if (!taken.isUnique()) {
      context.setRollbackOnly();
      return Result.IN_DOUBT;
    }
    if (taken.most() == 0) {
      return Result.NOT_ON_OFFER;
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
    return Result.SOLD;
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
