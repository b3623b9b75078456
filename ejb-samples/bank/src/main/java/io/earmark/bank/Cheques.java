package io.earmark.bank;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.Numbers;
import io.earmark.Request;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.math.BigDecimal;
import java.util.Optional;
import java.util.UUID;

/** Takes cheques in. One counts in the balance at once, and can be spent when it has cleared. */
@Stateless
public class Cheques {
  @Inject private Earmark earmark;
  @PersistenceContext private EntityManager em;

  /** False if the account has had this cheque before. */
  public boolean deposit(int account, BigDecimal amount, String number) {
    if (amount.signum() <= 0) {
      throw new BadRequestException("A cheque is for more than nothing.");
    }
    Optional<BigDecimal> earlier = Posting.amount(em, account, reference(number));
    if (earlier.isPresent()) {
      if (earlier.get().compareTo(amount) != 0) {
        throw new BadRequestException("Another cheque has had this number.");
      }
      return false;
    }
    UUID deposit = earmark.withholdTermination();
    earmark.submit(Request.of(Change.add(Account.BALANCE, account, amount))).orThrow();
    // The id commits with the deposit, so no cheque can be left that nothing could clear.
    em.persist(new Posting(account, amount, reference(number), deposit));
    return true;
  }

  /** Lets a cheque be spent. False if that will follow shortly, since its account is busy. */
  public boolean clear(int account, String number) {
    return earmark.terminate(
        Posting.deposit(em, account, reference(number))
            .orElseThrow(
                () -> new BadRequestException("Account " + account + " has no such cheque.")));
  }

  /** An account's balance, with how much of it has not cleared. */
  public Numbers balance(int account) {
    return earmark.escrow(Account.BALANCE).read(account);
  }

  private static String reference(String number) {
    return "cheque " + number;
  }
}
