package io.earmark.container.annotations.sound;

import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Terms;
import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** Plays the scenario that the path names, on the product of the same name. */
@WebServlet("/play/*")
public class Scenarios extends HttpServlet {
  @Inject private Earmark earmark;
  @Inject private Till till;
  @Inject private Desk desk;
  @Inject private Basket basket;
  @Inject private Probe probe;
@Inject private Editor editor;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String code = request.getPathInfo().substring(1);
    String seen;
    try {
      seen = play(code);
    } catch (Exception e) {
      Throwable cause = e;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      seen =
          cause instanceof EarmarkException ours
              ? ours.code().id()
              : cause.getClass().getSimpleName();
    }
    response.getWriter().print(seen);
  }

  private String play(String code) throws Exception {
    Callable<String> look = () -> probe.look(code);
    Callable<String> take =
        () -> {
          probe.take(code, 2);
          return probe.look(code);
        };
    return switch (code) {
      case "required" -> till.required(code, 3, take);
      case "refused" -> till.required(code, 11, () -> "ran");
      case "joined" ->
          till.required(code, 3, () -> till.required(code, 4, look) + ", " + look.call());
      case "joined-undone" ->
          till.required(code, 1, () -> fail(() -> till.required(code, 2, take), new Till.Undone()));
      case "apart" -> desk.asClerk(() -> till.apart(code, 3, take) + ", " + look.call());
      case "apart-undone" ->
          till.required(code, 1, () -> fail(() -> till.apart(code, 2, take), new Till.Undone()));
      case "mandatory" -> till.required(code, 1, () -> till.mandatory(look) + ", " + look.call());
      case "kept" -> till.required(code, 3, () -> fail(take, new Till.Kept()));
      case "undone" -> till.required(code, 3, () -> fail(take, new Till.Undone()));
      case "cdi" -> desk.asOwner(code, take);
      case "cdi-kept" -> desk.asOwner(code, () -> fail(take, new Till.Kept()));
      case "cdi-undone" -> desk.asOwner(code, () -> fail(take, new IllegalStateException()));
      case "same-role" -> desk.asClerk(() -> basket.run(look));
      case "other-role" -> desk.asClerk(() -> till.mandatory(look));
      case "no-transaction" -> desk.supports();
      case "inherited" -> till.inherited(code, look);
      case "lines" -> till.order(List.of(new Till.Line(code, 2), new Till.Line(code, 3)), "gift");
      case "all-or-none" ->
          till.order(List.of(new Till.Line(code, 2), new Till.Line("gift", 10)), "gift");
      case "cart" -> {
        till.checkOut(grant(code), code, 4);
        yield "bought";
      }
      case "preempting" -> {
        QuotaHandle cart = grant(code);
        yield till.apart(code, 3, look) + " " + earmark.quotas().standing(cart).state();
      }
      case "asynchronous" ->
          till.required(code, 1, () -> till.later(code).get(30, TimeUnit.SECONDS));
      case "timer" -> {
        till.wake();
        yield probe.timer().get(30, TimeUnit.SECONDS);
      }
      case "retried" -> till.retried(code, losing(code, 2));
      case "retried-cdi" -> editor.edit(losing(code, 2));
      case "given-up" -> till.retried(code, losing(code, 3));
      case "not-retried" -> editor.edit(() -> fail(take, new Till.Kept()));
      case "retry-joined" -> till.required(code, 1, () -> editor.edit(losing(code, 1)));
      case "event" -> probe.event().get(30, TimeUnit.SECONDS);
      default -> throw new IllegalArgumentException(code);
    };
  }

  /** Work that takes 2, and whose first runs lose to a younger reader. */
  private Callable<String> losing(String code, int times) {
    earmark.runIndependently(own -> own.multiversion("page").insert(Map.of("name", code)));
    AtomicInteger runs = new AtomicInteger();
    return () -> {
      String seen = "run " + runs.incrementAndGet() + ", " + probe.look(code);
      probe.take(code, 2);
      earmark.multiversion("page").read(code);
      if (runs.get() <= times) {
        earmark.runIndependently(younger -> younger.multiversion("page").update(code, Map.of("words", 1)));
      }
      earmark.multiversion("page").update(code, Map.of("words", 2));
      return seen;
    };
  }

  private QuotaHandle grant(String code) {
    Terms terms = Terms.lasting(Duration.ofMinutes(5)).heldBy("event");
    return earmark.quotas().grant(terms, Range.take("product.stock", code, 10));
  }

  private static String fail(Callable<String> first, Exception then) throws Exception {
    first.call();
    throw then;
  }
}
