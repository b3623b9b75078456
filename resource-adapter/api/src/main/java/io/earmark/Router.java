package io.earmark;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Sends each key to its database, of several that have the same tables and different rows.
 *
 * <pre>{@code
 * Router router = Router.over(Map.of("east", east, "west", west), Routing.hashed("east", "west"));
 * router.escrow("account.balance").take(from, 100); // in one transaction, wherever they are
 * router.escrow("account.balance").add(to, 100);
 * }</pre>
 *
 * <p>Each database that a transaction reaches joins it as an XA resource. A call needs only the
 * databases of its own keys. A router is thread-safe, and may be kept across transactions.
 */
public final class Router implements AutoCloseable {

  private final SortedMap<String, Earmark> databases = new TreeMap<>();
  private final Routing routing;

  private Router(Map<String, ? extends EarmarkFactory> factories, Routing routing) {
    this.routing = routing;
    factories.forEach((name, factory) -> databases.put(name, factory.open()));
  }

  /** A router over these factories, by the names that the routing gives. It reaches none yet. */
  public static Router over(Map<String, ? extends EarmarkFactory> factories, Routing routing) {
    requireNonNull(routing, "routing");
    if (factories.isEmpty()) {
      throw new EarmarkException(ErrorCode.BAD_CONFIGURATION, "A router needs a database.");
    }
    factories.forEach(
        (name, factory) -> {
          if (name == null || factory == null) {
            throw new EarmarkException(
                ErrorCode.BAD_CONFIGURATION,
                "Each database needs a name and a factory, but " + name + " lacks one.");
          }
        });
    Router router = new Router(factories, routing);
    if (routing instanceof HashedRouting hashed) {
      hashed.databases().forEach(router::known);
    }
    return router;
  }

  /** The name of the database where the row with this key is, or is to be inserted. */
  public String databaseOf(Object key) {
    return known(routing.databaseOf(RoutingKey.of(Key.from(key))));
  }

  /** The handle on one database, for all that belongs to one: quotas, leases, roles, binding. */
  public Earmark database(String name) {
    return requireNonNull(databases.get(known(name)));
  }

  /** The handle on the database of this key. */
  public Earmark forKey(Object key) {
    return database(databaseOf(key));
  }

  /** Names a column that every database governs. Each call goes to the database of its key. */
  public Escrow escrow(String column) {
    return new RoutedEscrow(this, requireNonNull(column, "column"));
  }

  /**
   * Grants all the changes of a request, or none. A refusal leaves the transaction usable.
   *
   * <p>One whose keys are in several databases needs a transaction, and cannot name a quota or
   * lease. Each of those databases records its id, and a refusal has the shortfalls of only the
   * first that refused.
   */
  public Outcome submit(Request request) {
    SortedMap<String, List<Integer>> places = new TreeMap<>();
    List<Change> changes = request.changes();
    for (int i = 0; i < changes.size(); i++) {
      places.computeIfAbsent(databaseOf(changes.get(i).key()), name -> new ArrayList<>()).add(i);
    }
    return places.size() == 1
        ? database(places.firstKey()).submit(request)
        : new SpanningRequest(this, request, places).submit();
  }

  /** Closes its handles. What they have done stays with the transactions in which it was done. */
  @Override
  public void close() {
    databases.values().forEach(Earmark::close);
  }

  Collection<Earmark> all() {
    return databases.values();
  }

  private String known(String name) {
    if (name == null || !databases.containsKey(name)) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "The router has no database named " + name + ", only " + databases.keySet() + ".");
    }
    return name;
  }
}
