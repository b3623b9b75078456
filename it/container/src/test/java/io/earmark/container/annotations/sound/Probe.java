package io.earmark.container.annotations.sound;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.concurrent.CompletableFuture;

/** What a method finds when it runs. */
@ApplicationScoped
public class Probe {
  @Inject private Earmark earmark;

  private final CompletableFuture<String> timer = new CompletableFuture<>();
  private final CompletableFuture<String> event = new CompletableFuture<>();

  /** What others can take of a product, and the transaction's role. */
  public String look(String code) {
    String role = "none";
    try {
      earmark.assume("no such role");
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.WRONG_TRANSACTION) {
        role = e.reason().replaceAll(".* role (\\w+) already.*", "$1");
      }
    }
    return available(code) + " " + role;
  }

  public int available(String code) {
    return earmark.independently(e -> e.escrow("product.stock").read(code).available()).intValue();
  }

  public void take(String code, int count) {
    earmark.escrow("product.stock").take(code, count);
  }

  public CompletableFuture<String> timer() {
    return timer;
  }

  public CompletableFuture<String> event() {
    return event;
  }
}
