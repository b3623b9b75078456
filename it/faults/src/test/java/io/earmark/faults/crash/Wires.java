package io.earmark.faults.crash;

import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import jakarta.transaction.Transaction;
import jakarta.transaction.TransactionManager;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.util.function.UnaryOperator;
import javax.sql.DataSource;
import javax.transaction.xa.XAResource;

/** Stands between Earmark and the two things that it is given, so that it needs no switch. */
final class Wires {

  private Wires() {}

  /** A manager that enlists a wrapper in place of each resource. */
  static TransactionManager wrapping(TransactionManager real, UnaryOperator<XAResource> wrap) {
    return proxy(
        TransactionManager.class,
        (self, method, args) ->
            method.getName().equals("getTransaction")
                ? wrapping(real.getTransaction(), wrap)
                : call(real, method, args));
  }

  private static Transaction wrapping(Transaction real, UnaryOperator<XAResource> wrap) {
    return proxy(
        Transaction.class,
        (self, method, args) ->
            method.getName().equals("enlistResource")
                ? real.enlistResource(wrap.apply((XAResource) args[0]))
                : call(real, method, args));
  }

  /** A data source whose connections pass {@link Point#IN_BATCH} and {@link Point#BEFORE_FENCE}. */
  static DataSource watching(DataSource real, Gate gate) {
    return watching(real, gate, true);
  }

  /**
   * One that passes only the fence. Any engine's batch can settle an order, and so be the one that
   * is cut.
   */
  static DataSource watchingFences(DataSource real, Gate gate) {
    return watching(real, gate, false);
  }

  private static DataSource watching(DataSource real, Gate gate, boolean batches) {
    return proxy(
        DataSource.class,
        (self, method, args) -> {
          Object result = call(real, method, args);
          return result instanceof Connection connection
              ? watching(connection, gate, batches)
              : result;
        });
  }

  private static Connection watching(Connection real, Gate gate, boolean batches) {
    return proxy(
        Connection.class,
        (self, method, args) -> {
          String sql = method.getName().equals("prepareStatement") ? args[0].toString() : "";
          if (batches && sql.contains("insert into earmark.item")) {
            gate.pass(Point.IN_BATCH, "");
          } else if (sql.contains("set fenced = true")) {
            gate.pass(Point.BEFORE_FENCE, "");
          }
          return call(real, method, args);
        });
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(
        Proxy.newProxyInstance(Wires.class.getClassLoader(), new Class<?>[] {type}, handler));
  }

  private static Object call(Object target, Method method, Object[] args) throws Throwable {
    try {
      return method.invoke(target, args);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }
}
