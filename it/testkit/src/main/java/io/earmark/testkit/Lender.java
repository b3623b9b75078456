package io.earmark.testkit;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.util.concurrent.Callable;
import javax.sql.DataSource;

/** What a server's pool is to a transaction: a data source of one connection, which stays open. */
public final class Lender {

  private Lender() {}

  /** A data source whose handles are on the connection that is current when each is asked for. */
  public static DataSource of(Callable<Connection> current) {
    return proxy(
        DataSource.class,
        (self, method, arguments) -> {
          if (!method.getName().equals("getConnection")) {
            throw new UnsupportedOperationException(method.getName());
          }
          return handle(current.call());
        });
  }

  private static Connection handle(Connection real) {
    return proxy(
        Connection.class,
        (self, method, arguments) -> {
          try {
            return method.getName().equals("close") ? null : method.invoke(real, arguments);
          } catch (InvocationTargetException e) {
            throw requireNonNull(e.getCause());
          }
        });
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(
        Proxy.newProxyInstance(Lender.class.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
