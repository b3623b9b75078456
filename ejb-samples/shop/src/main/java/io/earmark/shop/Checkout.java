package io.earmark.shop;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.Request;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.util.List;
import java.util.function.Supplier;

/** Sells from {@code product.stock}. The container commits an order and its stock together. */
@Stateless
public class Checkout {

  private static final String STOCK = "product.stock";

  @Inject private Earmark earmark;
  @PersistenceContext private EntityManager em;

  /**
   * Places an order, whole or not at all. It is safe to send the same order twice.
   *
   * @return false if the order had been placed before
   * @throws RefusedException if some product is short, or the invoice was for another order
   * @throws BadOrderException if a product does not exist
   */
  public boolean place(Order order) {
    List<Change> changes = order.lines().stream().map(Checkout::change).toList();
    Request request = Request.of(changes).withId("invoice " + order.invoice());
    if (blamingTheOrder(() -> earmark.submit(request)).orThrow() instanceof Outcome.AlreadyDone) {
      return false;
    }
    // Earmark remembers a request id only for as long as it keeps history.
    if (em.find(Order.class, order.invoice()) != null) {
      throw new BadOrderException("Invoice " + order.invoice() + " belongs to an old order.");
    }
    // The stock is held. Slow work, such as a payment, goes here and delays no other buyer.
    em.persist(order);
    return true;
  }

  /**
   * A product's stock, with what open orders hold.
   *
   * @throws BadOrderException if the product does not exist
   */
  public Numbers stock(String code) {
    return blamingTheOrder(() -> earmark.escrow(STOCK).read(code));
  }

  private static Change change(Line line) {
    return line.quantity() > 0
        ? Change.take(STOCK, line.code(), line.quantity())
        : Change.add(STOCK, line.code(), -(long) line.quantity());
  }

  /** Keeps the container from treating a buyer's mistake as a failure of the server. */
  private static <T> T blamingTheOrder(Supplier<T> call) {
    try {
      return call.get();
    } catch (EarmarkException e) {
      throw switch (e.code()) {
        case UNKNOWN_KEY, BAD_KEY, BAD_AMOUNT ->
            new BadOrderException(e.code().id() + " " + e.reason());
        default -> e;
      };
    }
  }
}
