package io.earmark.cdi.internal.check;

import io.earmark.Key;
import io.earmark.QuotaHandle;
import io.earmark.cdi.Quota;
import io.earmark.cdi.TransactionRole;
import jakarta.annotation.PostConstruct;
import jakarta.ejb.Asynchronous;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.ejb.TransactionManagement;
import jakarta.ejb.TransactionManagementType;
import jakarta.enterprise.event.ObservesAsync;
import jakarta.enterprise.inject.Alternative;
import jakarta.enterprise.inject.Stereotype;
import jakarta.transaction.Transactional;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;

/** Beans for the audit. A method whose name starts with "fine" has no mistake. */
@SuppressWarnings("UnusedMethod") // The audit finds them by reflection.
final class Samples {
  private Samples() {}

  interface Contract {
    @TransactionRole("owner")
    void promised();
  }

  static class Base<T> {
    @TransactionRole("owner")
    public void dropped(T value) {}

    @TransactionRole("owner")
    public void fineRepeated(T value) {}

    @TransactionRole("owner")
    public void fineInherited() {}
  }

  @TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
  static class Enterprise extends Base<String> implements Contract {
    @Override
    public void promised() {}

    @Override
    public void dropped(String value) {}

    @Override
    @TransactionRole("clerk")
    @TransactionAttribute(TransactionAttributeType.SUPPORTS)
    public void fineRepeated(String value) {
      super.fineRepeated(value);
    }

    @TransactionRole("owner")
    private void hidden() {}

    @TransactionRole("owner")
    public static void shared() {}

    @TransactionRole("owner")
    void local() {}

    @PostConstruct
    @TransactionRole("owner")
    public void callback() {}

    @TransactionRole("owner")
    public void unsupported() {}

    @Asynchronous
    @TransactionRole("owner")
    @TransactionAttribute(TransactionAttributeType.MANDATORY)
    public void later() {}
  }

  @TransactionRole("owner")
  @TransactionManagement(TransactionManagementType.BEAN)
  static class SelfManaged {
    public void own() {}
  }

  @Stereotype
  @TransactionRole("owner")
  @Retention(RetentionPolicy.RUNTIME)
  @interface Boss {}

  @Stereotype
  @TransactionRole("clerk")
  @Retention(RetentionPolicy.RUNTIME)
  @interface Staff {}

  @TransactionRole("clerk")
  @Retention(RetentionPolicy.RUNTIME)
  @interface Bare {}

  @Boss
  @Staff
  static class Torn {
    public void both() {}

    @TransactionRole("clerk")
    public void fineChosen() {}
  }

  static class Managed {
    @TransactionRole("owner")
    @Transactional(Transactional.TxType.NEVER)
    public void never() {}

    @TransactionRole("owner")
    public void observer(@ObservesAsync String event) {}

    @Quota(column = "p.stock", key = "1")
    public void nothing() {}

    @Quota(column = "p.stock", key = "1", take = "0.5")
    public void half() {}

    @Quota(column = "p.stock", key = "1", take = "amount")
    public void inexact(double amount) {}

    @Quota(column = "p.stock", each = "c : codes", key = "c", take = "1")
    public void once(Iterable<String> codes) {}

    @Quota(use = "cart", take = "1")
    public void mixed(QuotaHandle cart) {}

    @Quota(column = "p.stock", key = "key", take = "1.0")
    void fineWholeKey(Key key) {}
  }

  static class Calling {
    Calling self;

    @TransactionRole("owner")
    public void direct(long a, double b, Object c) {}

    @TransactionRole("owner")
    public void referenced() {}

    @TransactionRole("owner")
    public void inLambda() {}

    @TransactionRole("owner")
    public void fineThroughProxy(Object argument) {}

    @TransactionRole("owner")
    public void fineSameRole() {}

    @TransactionRole("owner")
    public void fineCaller() {
      step();
    }

    @Quota(column = "p.stock", key = "n", take = "1")
    public int recursive(int n) {
      return n == 0 ? 0 : n + recursive(n - 1);
    }

    private void step() {
      fineSameRole();
    }

    public List<Runnable> careless(int n, long[] all) {
      direct(
          n > 0 ? all[n] << 2 : -1L,
          switch (n) {
            case 1, 2, 3 -> 0.5 * n;
            default -> 2;
          },
          switch (n) {
            case 1, 1000 -> new int[n][2];
            default -> "n" + n;
          });
      self.fineThroughProxy(this);
      (n > 0 ? self : this).fineThroughProxy(null);
      return List.of(this::referenced, () -> inLambda());
    }
  }

  @Alternative
  static class Unselected {
    @TransactionRole("owner")
    public void fineUnused() {}
  }

  static class Unchecked {
    @TransactionRole("nobody")
    public void unknown() {}
  }
}
