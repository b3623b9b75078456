package io.earmark.simulator.twin;

import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.CommitInDoubt;
import io.earmark.internal.store.ConditionalRows;
import io.earmark.internal.store.Due;
import io.earmark.internal.store.Registry;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Wanted;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** A simulated session, with a real one that a {@link Mirror} holds it to. */
final class MirroredSession implements Session {
  /** The other look-ups have fixed answers in the simulator. */
  private static final Set<String> LOOK_UPS = Set.of("promise", "reservations", "policies");

  private final Mirror mirror;
  private final Session one;
  private final Session other;

  MirroredSession(Mirror mirror, Session one, Session other) {
    this.mirror = mirror;
    this.one = one;
    this.other = other;
  }

  /**
   * A load that fails has met a lock, for which PostgreSQL would wait in real time. So it is
   * spared.
   */
  @Override
  public Snapshot load(Wanted wanted) {
    Snapshot found = one.load(wanted);
    return mirror.compare("load", () -> found, () -> other.load(wanted));
  }

  @Override
  public boolean save(Changes changes) {
    return mirror.ask("save", one, other, session -> session.save(changes));
  }

  /** The two have lanes of their own, and no reply is lost here. The contract covers the rest. */
  @Override
  public boolean settle(CommitInDoubt doubt) {
    return one.settle(doubt);
  }

  @Override
  public boolean createItems(Collection<ItemId> items) {
    return mirror.ask("createItems", one, other, session -> session.createItems(items));
  }

  @Override
  public Column column(String name) {
    return mirror.ask("column", one, other, session -> session.column(name));
  }

  @Override
  public Optional<Item> read(ItemId item, UUID reader) {
    return mirror.ask("read", one, other, session -> session.read(item, reader));
  }

  @Override
  public Due due(Due.Place from) {
    return mirror.ask("due", one, other, session -> session.due(from));
  }

  @Override
  public ConditionalRows biState() {
    throw new UnsupportedOperationException("Bi-state tables are not simulated.");
  }

  @Override
  public Registry registry() {
    return (Registry)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Registry.class},
            (proxy, method, arguments) ->
                LOOK_UPS.contains(method.getName())
                    ? mirror.ask(
                        method.getName(), one, other, session -> lookUp(session, method, arguments))
                    : lookUp(one, method, arguments));
  }

  private static Object lookUp(Session session, Method method, Object[] arguments) {
    try {
      return method.invoke(session.registry(), arguments);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public boolean purge() {
    return mirror.ask("purge", one, other, Session::purge);
  }

  @Override
  public Optional<UUID> branch(String xid) {
    return mirror.ask("branch", one, other, session -> session.branch(xid));
  }

  @Override
  public List<String> inDoubt() {
    return mirror.ask("inDoubt", one, other, Session::inDoubt);
  }

  @Override
  public String identity() {
    return one.identity();
  }

  @Override
  public void close() {
    one.close();
    mirror.giveBack(other);
  }
}
