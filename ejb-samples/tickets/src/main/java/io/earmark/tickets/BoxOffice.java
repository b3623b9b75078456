package io.earmark.tickets;

import io.earmark.Earmark;
import jakarta.ejb.EJB;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;

/** Serves the customer at the window before any cart or agency. */
@Stateless
public class BoxOffice {

  @Inject private Earmark earmark;
  @EJB private Programme programme;
  @EJB private Till till;

  /** Sells any tickets that are not sold yet, and ends as few promises as that takes. */
  public Sale sell(String performance, int tickets) {
    earmark.assume("owner");
    return till.sellStanding(performance, tickets, programme.performance(performance).price());
  }
}
