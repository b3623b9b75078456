package io.earmark.container.crash;

import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.util.HexFormat;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.postgresql.xa.PGXADataSource;

/**
 * An XA data source that stops two-phase commit at a {@link Point}.
 *
 * <p>A transaction enlists one tripwire before its real work and one after. So, in whichever
 * direction the transaction manager walks its resources, the second tripwire to prepare is the last
 * resource of all, and the first to commit is the first of all. Being a data source, a tripwire is
 * recovered like any other, with or without an application.
 */
public final class Tripwire extends PGXADataSource {

  private static final AtomicInteger PREPARED = new AtomicInteger();

  @Override
  public XAConnection getXAConnection(String user, String password) throws SQLException {
    XAConnection connection = super.getXAConnection(user, password);
    XAResource resource = stopping(connection.getXAResource());
    return proxy(
        XAConnection.class,
        (self, method, arguments) ->
            method.getName().equals("getXAResource")
                ? resource
                : call(connection, method, arguments));
  }

  private static XAResource stopping(XAResource resource) {
    return proxy(
        XAResource.class,
        (self, method, arguments) -> {
          if (method.getName().equals("commit")) {
            Gate.ofThisServer().pass(Point.AFTER_DECISION, globalId(arguments[0]));
          }
          Object result = call(resource, method, arguments);
          if (method.getName().equals("prepare") && PREPARED.incrementAndGet() % 2 == 0) {
            Gate.ofThisServer().pass(Point.BEFORE_DECISION, globalId(arguments[0]));
          }
          return result;
        });
  }

  private static String globalId(Object xid) {
    return HexFormat.of().formatHex(((Xid) xid).getGlobalTransactionId());
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(
        Proxy.newProxyInstance(Tripwire.class.getClassLoader(), new Class<?>[] {type}, handler));
  }

  private static Object call(Object target, Method method, Object[] arguments) throws Throwable {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }
}
