package io.earmark.simulator.store;

import io.earmark.Conflict;
import io.earmark.Definition;
import io.earmark.Reserved;
import io.earmark.Shortfall;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.multiversion.Write;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.role.Role;
import io.earmark.internal.role.Rule;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.row.Table;
import io.earmark.internal.store.Registry;
import io.earmark.internal.store.Shape;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** The look-ups that quotas, leases and one role need. There are no policies. */
public record SimulatedRegistry(SimulatedSession session) implements Registry {
  /** Ends whatever is in its way, unless that is prepared. */
  public static final Role RUTHLESS =
      new Role(
          "ruthless",
          false,
          Stream.of(Rule.Action.PREEMPT, Rule.Action.REVOKE)
              .map(action -> new Rule(null, null, null, null, null, action, Duration.ZERO))
              .toList());

  @Override
  public List<Policy> policies() {
    return session.ask(reading -> List.of());
  }

  @Override
  public Role role(String name) {
    return session.ask(reading -> RUTHLESS);
  }

  @Override
  public List<String> roles() {
    return session.ask(reading -> List.of(RUTHLESS.name()));
  }

  @Override
  public Optional<PromiseRecord> promise(UUID id) {
    return session.ask(reading -> reading.promise(id));
  }

  @Override
  public List<Reserved> reservations(UUID promise, List<Integer> numbers) {
    return session.ask(reading -> reading.reservations(promise, numbers));
  }

  /** They only add to a refusal's message. */
  @Override
  public List<Conflict> holders(ItemId item, Shortfall shortfall) {
    return session.ask(reading -> List.of());
  }

  @Override
  public Table table(String name) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public Table.Member member(String name) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public Shape shape(String name) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public Definition definition(String name) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public Write check(int table, Map<String, String> was, Map<String, String> changes) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public boolean release(UUID transaction) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public void guard(String table) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public Optional<Reserved> valueUse(UUID lease, RowWish wish) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public Holdings holdings(UUID promise) {
    throw SimulatedStore.notSimulated();
  }

  @Override
  public List<String> tokens(Collection<UUID> leases, String transaction) {
    throw SimulatedStore.notSimulated();
  }
}
