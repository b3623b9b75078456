package io.earmark.tickets;

import io.earmark.Earmark;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Terms;
import jakarta.ejb.EJB;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import java.io.Serializable;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Promises standing tickets to a cart, so that its checkout cannot find them gone. */
@Stateless
public class Carts {

  private static final Duration PATIENCE = Duration.ofMinutes(10);

  /**
   * All that a session keeps. Any server can carry on with it.
   *
   * @param performance what the tickets are for
   * @param tickets how many
   * @param quota the promise
   */
  public record Cart(String performance, int tickets, QuotaHandle quota) implements Serializable {}

  @Inject private Earmark earmark;
  @EJB private Programme programme;
  @EJB private Till till;

  /** Makes a cart hold just these tickets, for ten minutes. A refusal leaves it its tickets. */
  public Cart fill(@Nullable Cart cart, String performance, int tickets) {
    Range wanted = Range.take(Performance.STANDING, performance, tickets);
    if (cart == null || !earmark.quotas().standing(cart.quota()).active()) {
      QuotaHandle quota = earmark.quotas().grant(Terms.lasting(PATIENCE), wanted);
      return new Cart(performance, tickets, quota);
    }
    earmark.quotas().extend(cart.quota(), PATIENCE);
    if (cart.performance().equals(performance)) {
      earmark.quotas().resize(cart.quota(), wanted);
    } else {
      Range dropped = Range.take(Performance.STANDING, cart.performance(), 0);
      earmark.quotas().resize(cart.quota(), wanted, dropped);
    }
    return new Cart(performance, tickets, cart.quota());
  }

  /** Buys what is in a cart. A quota serves one commit, so this cannot happen twice. */
  public Sale buy(Cart cart) {
    earmark.use(cart.quota());
    Performance performance = programme.performance(cart.performance());
    return till.sellStanding(performance.name(), cart.tickets(), performance.price());
  }

  /** Gives a cart's tickets back. */
  public void abandon(Cart cart) {
    earmark.quotas().cancel(cart.quota());
  }
}
