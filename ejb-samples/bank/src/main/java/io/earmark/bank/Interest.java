package io.earmark.bank;

import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.Request;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.math.BigDecimal;
import java.math.RoundingMode;

/** Credits interest, or charges it on an overdraft. */
@Stateless
public class Interest {
  @Inject private Earmark earmark;
  @PersistenceContext private EntityManager em;

  /** False if the account has had its interest for this period. */
  public boolean post(int account, BigDecimal percent, String period) {
    // Interest depends on the balance, so that must not change between here and the commit.
    BigDecimal balance = earmark.escrow(Account.BALANCE).pin(account);
    String reference = "interest " + period;
    if (Posting.amount(em, account, reference).isPresent()) {
      return false;
    }
    BigDecimal interest =
        balance.multiply(percent.movePointLeft(2)).setScale(2, RoundingMode.HALF_EVEN);
    Change.by(Cell.of(Account.BALANCE, account), interest)
        .ifPresent(change -> earmark.submit(Request.of(change)).orThrow());
    em.persist(new Posting(account, interest, reference));
    return true;
  }
}
