package io.earmark.faults.overload;

import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Stops or fails the workers at a method of the store, for as long as a test needs. */
final class Brake {

  private final Map<String, Runnable> before = new ConcurrentHashMap<>();
  private final CompletableFuture<Boolean> released = new CompletableFuture<>();
  private final AtomicInteger arrivals = new AtomicInteger();

  Store on(Store store) {
    return wrap(Store.class, store);
  }

  void stopAt(String method) {
    at(method, released::join);
  }

  void at(String method, Runnable fault) {
    before.put(method, fault);
  }

  /** How often a worker has come to such a method. */
  int arrivals() {
    return arrivals.get();
  }

  void release() {
    before.clear();
    released.complete(true);
  }

  private <T> T wrap(Class<T> type, T real) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              Runnable fault = before.get(method.getName());
              if (fault != null) {
                arrivals.incrementAndGet();
                fault.run();
              }
              try {
                Object result = method.invoke(real, arguments);
                return result instanceof Session session ? wrap(Session.class, session) : result;
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}
