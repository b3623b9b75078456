package io.earmark.marketplace;

import io.earmark.Earmark;
import io.earmark.bistate.Answer;
import io.earmark.bistate.Changed;
import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.inject.Inject;
import java.math.BigDecimal;

/** The shop's view of the listings. It reads outside any transaction, and so holds up no sale. */
@Stateless
@TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
public class Catalogue {
  private static final String LISTINGS =
      "select code, price, stock from listing order by code, price";

  @Inject private Earmark earmark;

  /** The listings that are the same in every outcome. */
  public Answer certain() {
    return earmark.biState().certain(LISTINGS);
  }

  /** Every form that a listing may have, with its condition. */
  public Answer possible() {
    return earmark.biState().possible(LISTINGS);
  }

  /** Sets a price in every outcome that has the listing, which ends any doubt about that price. */
  @TransactionAttribute(TransactionAttributeType.REQUIRED)
  public Changed setPrice(String code, BigDecimal price) {
    return earmark.biState().execute("update listing set price = ? where code = ?", price, code);
  }
}
