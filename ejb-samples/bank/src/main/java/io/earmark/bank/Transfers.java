package io.earmark.bank;

import io.earmark.jpa.Holds;
import jakarta.ejb.Stateless;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.math.BigDecimal;
import java.util.Optional;

/** Moves money between accounts. */
@Stateless
public class Transfers {
  @PersistenceContext private EntityManager em;

  /** False if it had been done before. */
  public boolean transfer(int from, int to, BigDecimal amount, String reference) {
    if (from == to || amount.signum() <= 0) {
      throw new BadRequestException(
          "A transfer moves more than nothing, from one account to another.");
    }
    String name = "transfer %d>%d %s".formatted(from, to, reference);
    Optional<BigDecimal> earlier = Posting.amount(em, to, name);
    if (earlier.isPresent()) {
      if (earlier.get().compareTo(amount) != 0) {
        throw new BadRequestException("Another transfer has had this reference.");
      }
      return false;
    }
    em.persist(account(from).post(amount.negate(), name));
    em.persist(account(to).post(amount, name));
    // The commit would do this too. Here it comes before any slow work, such as a check for fraud.
    Holds.take(em);
    return true;
  }

  private Account account(int id) {
    Account account = em.find(Account.class, id);
    if (account == null) {
      throw new BadRequestException("There is no account " + id + ".");
    }
    return account;
  }
}
