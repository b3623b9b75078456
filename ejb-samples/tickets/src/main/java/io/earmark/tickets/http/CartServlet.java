package io.earmark.tickets.http;

import io.earmark.tickets.BadRequestException;
import io.earmark.tickets.Carts;
import io.earmark.tickets.Carts.Cart;
import io.earmark.tickets.Sale;
import jakarta.ejb.EJB;
import jakarta.servlet.annotation.WebServlet;
import java.util.Map;
import java.util.function.Function;

/** Fills, buys and abandons the session's cart. */
@WebServlet("/cart")
public class CartServlet extends JsonServlet {

  private static final String CART = "cart";

  @EJB private Carts carts;

  @Override
  Map<String, Function<Call, Reply>> actions() {
    return Map.of("PUT", this::fill, "POST", this::buy, "DELETE", this::abandon);
  }

  private Reply fill(Call call) {
    Cart cart =
        carts.fill(
            call.kept(CART, Cart.class).orElse(null), call.text("performance"), call.tickets());
    call.keep(CART, cart);
    return Reply.ok(
        Reply.object().add("performance", cart.performance()).add("tickets", cart.tickets()));
  }

  private Reply buy(Call call) {
    Sale sale =
        carts.buy(
            call.kept(CART, Cart.class)
                .orElseThrow(() -> new BadRequestException("The cart is empty.")));
    call.forget(CART);
    return Reply.sold(sale);
  }

  private Reply abandon(Call call) {
    call.kept(CART, Cart.class).ifPresent(carts::abandon);
    call.forget(CART);
    return Reply.ok(Reply.object());
  }
}
