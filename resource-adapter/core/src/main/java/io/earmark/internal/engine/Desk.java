package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.Conflict;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.RefusedException;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.Shortfall;
import io.earmark.Standing;
import io.earmark.Terms;
import io.earmark.internal.batch.Allowance;
import io.earmark.internal.batch.Close;
import io.earmark.internal.batch.Conflicts;
import io.earmark.internal.batch.HandOver;
import io.earmark.internal.batch.Prolong;
import io.earmark.internal.batch.RequestId;
import io.earmark.internal.batch.Reserve;
import io.earmark.internal.batch.Stance;
import io.earmark.internal.batch.Withdraw;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Share;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.policy.Identity;
import io.earmark.internal.policy.Permissions;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.store.Registry;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One caller's dealings with quotas and leases. Each call commits by itself. The transaction that
 * it is made in, if any, only lends its role.
 */
public final class Desk implements Desks {
  private static final String ANONYMOUS = "anonymous";
  private static final int MAX_REASON = 1000;
  private static final int RENEWAL_TRIES = 10;

  private final Engine engine;
  private final @Nullable Branch branch;
  private final Caller caller;

  Desk(Engine engine, @Nullable Branch branch, Caller caller) {
    this.engine = engine;
    this.branch = branch;
    this.caller = caller;
  }

  @Override
  public <T> T at(Function<Desk, T> call) {
    return call.apply(this);
  }

  UUID grant(Claimant kind, Terms terms, Collection<? extends Reservation> reservations) {
    return open(kind, terms, false, reservations);
  }

  UUID begin(Collection<? extends Reservation> ranges) {
    if (branch == null) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "Only a transaction can begin a quota. Outside one, grant it for a set time.");
    }
    Terms terms = Terms.lasting(branch.timeLeftAlive());
    if (caller.principal().isEmpty()) {
      // Or all anonymous callers would share one policy's limit.
      terms = terms.heldBy("transaction " + branch.id());
    }
    UUID id = open(Claimant.QUOTA, terms, true, ranges);
    branch.use(new QuotaHandle(id));
    return id;
  }

  private UUID open(
      Claimant kind,
      Terms terms,
      boolean fleeting,
      Collection<? extends Reservation> reservations) {
    if (kind == Claimant.QUOTA && reservations.isEmpty()) {
      throw new EarmarkException(ErrorCode.BAD_REQUEST, "A quota needs at least one range.");
    }
    Permissions permissions = engine.permissions(caller);
    Identity identity = permissions.identity();
    Promise promise = PromiseRecord.handle(kind, UUID.randomUUID());
    String holder =
        terms.holder().orElse(Objects.requireNonNullElse(identity.principal(), ANONYMOUS));

    Allowance allowance = new Allowance(permissions, identity.account(holder));
    Reserve.Opening opening = new Reserve.Opening(holder, terms.duration(), fleeting);
    return withWishes(
            reservations,
            permissions,
            wishes -> {
              RequestId id =
                  wishes
                      .requireAmounts()
                      .id(
                          terms.id().orElse(null),
                          kind,
                          allowance.account(),
                          holder,
                          terms.duration());
              return submit(
                  new Reserve(
                      promise, opening, wishes.basket(promise.id()), id, allowance, stance()),
                  wishes);
            })
        .promise();
  }

  void resize(QuotaHandle quota, Collection<? extends Reservation> ranges) {
    Allowance allowance = allowance(quota);
    withWishes(
        ranges,
        allowance.permissions(),
        wishes ->
            submit(
                new Reserve(quota, null, wishes.basket(quota.id()), null, allowance, stance()),
                wishes));
  }

  List<Reserved> reserve(
      LeaseHandle lease,
      Collection<? extends Reservation> reservations,
      @Nullable String requestId) {
    if (reservations.isEmpty()) {
      throw new EarmarkException(ErrorCode.BAD_REQUEST, "The request has no reservation.");
    }
    Allowance allowance = allowance(lease);
    List<Integer> numbers =
        withWishes(
            reservations,
            allowance.permissions(),
            wishes -> {
              RequestId id = wishes.requireAmounts().id(checked(requestId), lease.id());
              Reserve command =
                  new Reserve(lease, null, wishes.basket(lease.id()), id, allowance, stance());
              return wishes.inOrder(submit(command, wishes).numbers());
            });
    Map<Integer, Reserved> granted = new HashMap<>();
    try {
      engine
          .lookUp(registry -> registry.reservations(lease.id(), numbers))
          .forEach(one -> granted.put(one.id().number(), one));
    } catch (EarmarkException e) {
      throw new EarmarkException(
          ErrorCode.OUTCOME_UNKNOWN,
          "The reservations were granted, but could not be read back: " + e.reason(),
          e);
    }
    if (!granted.keySet().containsAll(numbers)) {
      terms(lease).inForce();
      throw new RefusedException(
          new Outcome.Refused(
              ErrorCode.ENDED,
              "The reservations were granted, and one has been cancelled since.",
              List.of()));
    }
    return numbers.stream().map(number -> requireNonNull(granted.get(number))).toList();
  }

  Standing prolong(Promise promise, Duration duration) {
    Duration checked = Terms.lasting(duration).duration();
    Permissions permissions = allowance(promise).permissions();
    for (int tries = 0; tries < RENEWAL_TRIES; tries++) {
      Registry.Holdings holdings =
          permissions.open() ? null : engine.lookUp(registry -> registry.holdings(promise.id()));
      Optional<Standing> standing =
          engine.run(new Prolong(promise, checked, permissions, holdings));
      if (standing.isPresent()) {
        return standing.get();
      }
    }
    throw new EarmarkException(
        ErrorCode.BUSY, "Reservations kept being added to " + promise.id() + ". Try again.");
  }

  Standing end(Promise promise, Standing.State how, @Nullable String reason) {
    if (reason != null
        && (reason.length() > MAX_REASON
            || reason.codePoints().anyMatch(Character::isISOControl))) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A reason has at most " + MAX_REASON + " characters, and no control character.");
    }
    String by = how == Standing.State.REVOKED ? caller.principal().orElse(ANONYMOUS) : null;
    return engine.run(
        new Close(promise, how, by, reason == null || reason.isBlank() ? null : reason));
  }

  Standing standing(Promise promise) {
    return terms(promise).standing();
  }

  List<Reserved> reservations(Promise promise) {
    List<Reserved> all = engine.lookUp(registry -> registry.reservations(promise.id(), List.of()));
    terms(promise).inForce();
    return all;
  }

  boolean cancel(ReservationId id) {
    List<Reserved> found =
        engine.lookUp(registry -> registry.reservations(id.promise(), List.of(id.number())));
    if (terms(new LeaseHandle(id.promise())).ending() != null || found.isEmpty()) {
      return false;
    }
    Reserved reserved = found.get(0);
    Share share = null;
    if (reserved.kind() == Reservation.Kind.ESCROW) {
      Column column = engine.column(reserved.target());
      share = new Share(column, new ItemId(column.id(), requireNonNull(reserved.key())), Hold.NONE);
    }
    return engine.run(new Withdraw(id, share));
  }

  void handOver(LeaseHandle from, LeaseHandle to, Range part, @Nullable String requestId) {
    if (from.equals(to)) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST, "A lease cannot hand a reservation to itself.");
    }
    Allowance allowance = allowance(to);
    withWishes(
        List.of(Reservation.escrow(part)),
        allowance.permissions(),
        wishes -> {
          RequestId id = wishes.requireAmounts().id(checked(requestId), from.id(), to.id());
          return engine.run(
              new HandOver(from, to, wishes.basket(to.id()).shares().get(0), id, allowance));
        });
  }

  Reserved valueUse(LeaseHandle lease, String column, Key key) {
    RowWish wish = new Wishes(engine).wish(Reservation.valueUse(column, key));
    Optional<Reserved> found = engine.lookUp(registry -> registry.valueUse(lease.id(), wish));
    if (branch == null || found.isEmpty()) {
      terms(lease).inForce();
    } else {
      branch.use(lease);
    }
    return found.orElseThrow(
        () ->
            new EarmarkException(
                ErrorCode.UNKNOWN_CLAIM,
                "Lease "
                    + lease.id()
                    + " has no value-use reservation on "
                    + wish.describe()
                    + "."));
  }

  private <T> T withWishes(
      Collection<? extends Reservation> reservations,
      Permissions permissions,
      Function<Wishes, T> call) {
    Stream<String> columns =
        reservations.stream()
            .filter(Reservation.Amount.class::isInstance)
            .map(one -> ((Reservation.Amount) one).range().column());
    return engine.fresh(columns, () -> call.apply(Wishes.of(engine, reservations, permissions)));
  }

  /**
   * Runs a grant. Who holds a short item is looked up afterwards, so that no batch waits for that.
   */
  private Reserve.Result submit(Reserve command, Wishes wishes) {
    try {
      return branch == null || command.stance().role() == null
          ? engine.run(command)
          : branch.lendRole(command);
    } catch (RefusedException refused) {
      Optional<Shortfall> first = refused.shortfalls().stream().findFirst();
      Optional<ItemId> item = first.flatMap(wishes::item);
      if (item.isEmpty()) {
        throw refused;
      }
      if (command.opening() == null && command.promise() instanceof QuotaHandle) {
        refused =
            new RefusedException(
                Conflicts.adding(refused.refusal(), " That is what the quota would grow by."));
      }
      try {
        List<Conflict> holders =
            engine.lookUp(registry -> registry.holders(item.get(), first.orElseThrow()));
        refused = new RefusedException(Conflicts.naming(refused.refusal(), holders));
      } catch (EarmarkException e) {
        refused.addSuppressed(e);
      }
      throw refused;
    }
  }

  /**
   * What the principal of a quota or lease may do: with today's groups, if that is who is asking.
   */
  private Allowance allowance(Promise promise) {
    PromiseRecord terms = terms(promise);
    List<Policy> policies = engine.lookUp(Registry::policies);
    Identity identity = terms.identity();
    if (!policies.isEmpty()
        && identity.principal() != null
        && caller.principal().equals(Optional.of(identity.principal()))) {
      identity = Identity.of(caller, policies);
    }
    return new Allowance(Permissions.of(policies, identity), terms.account());
  }

  private PromiseRecord terms(Promise promise) {
    return PromiseRecord.found(
        promise, engine.lookUp(registry -> registry.promise(promise.id())).orElse(null));
  }

  private Stance stance() {
    return branch == null ? Stance.NONE : branch.stance();
  }

  private static @Nullable String checked(@Nullable String requestId) {
    return requestId == null
        ? null
        : Terms.lasting(Terms.LONGEST).withId(requestId).id().orElseThrow();
  }
}
