package io.earmark.container.annotations.sound;

import io.earmark.cdi.Multiversion;
import io.earmark.QuotaHandle;
import io.earmark.cdi.Quota;
import io.earmark.cdi.TransactionRole;
import jakarta.annotation.Resource;
import jakarta.ejb.ApplicationException;
import jakarta.ejb.AsyncResult;
import jakarta.ejb.Asynchronous;
import jakarta.ejb.Stateless;
import jakarta.ejb.Timeout;
import jakarta.ejb.TimerConfig;
import jakarta.ejb.TimerService;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.inject.Inject;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;

/** An enterprise bean with each transaction attribute. */
@Stateless
public class Till extends Counter<String> {
  public record Line(String code, int count) {}

  public static class Kept extends Exception {}

  @ApplicationException(rollback = true)
  public static class Undone extends Exception {}

  @Inject private Probe probe;
  @Resource private TimerService timers;

  @Quota(column = "product.stock", key = "code", take = "count")
  public String required(String code, int count, Callable<String> work) throws Exception {
    return work.call();
  }

  @Quota(column = "product.stock", key = "code", take = "count")
  @TransactionRole("owner")
  @TransactionAttribute(TransactionAttributeType.REQUIRES_NEW)
  public String apart(String code, int count, Callable<String> work) throws Exception {
    return work.call();
  }

  @TransactionRole("owner")
  @TransactionAttribute(TransactionAttributeType.MANDATORY)
  public String mandatory(Callable<String> work) throws Exception {
    return work.call();
  }

  @Quota(column = "product.stock", each = "line : lines", key = "line.code", take = "line.count")
  @Quota(column = "product.stock", key = "gift", take = "1")
  public String order(List<Line> lines, String gift) {
    return probe.look(lines.get(0).code()) + ", " + probe.look(gift);
  }

  @Quota(use = "cart")
  public void checkOut(QuotaHandle cart, String code, int count) {
    probe.take(code, count);
  }

  @Asynchronous
  @Quota(column = "product.stock", key = "code", take = "3")
  public Future<String> later(String code) {
    return new AsyncResult<>(probe.look(code));
  }

  @Multiversion(attempts = 3)
  @Quota(column = "product.stock", key = "code", take = "3")
  @TransactionAttribute(TransactionAttributeType.SUPPORTS)
  public String retried(String code, Callable<String> work) throws Exception {
    return work.call();
  }

  public void wake() {
    timers.createSingleActionTimer(1, new TimerConfig(null, false));
  }

  @Timeout
  @Quota(column = "product.stock", key = "'timer'", take = "2")
  @TransactionRole("clerk")
  public void woken() {
    probe.timer().complete(probe.look("timer"));
  }
}
