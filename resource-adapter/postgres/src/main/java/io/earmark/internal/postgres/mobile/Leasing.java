package io.earmark.internal.postgres.mobile;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Range;
import io.earmark.RefusedException;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.Terms;
import io.earmark.internal.postgres.Queries;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.wire.Protocol;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A device's one lease. It never names another, so it can reach none. */
final class Leasing {

  /**
   * The most that a top-up gets of what is free is one part in so many, so that the next device
   * gets some too.
   */
  private static final BigDecimal SHARE = BigDecimal.valueOf(4);

  private static final Duration BRIEFLY = Duration.ofSeconds(10);

  private final DeviceServer server;
  private final Grants grants;
  private final Line line;
  private final Leases leases;

  Leasing(DeviceServer server, Grants grants, Line line) {
    this.server = server;
    this.grants = grants;
    this.line = line;
    this.leases = server.engine.leases(grants.caller);
  }

  Protocol.Holdings list(int after) {
    Line.Turn turn = line.enter(null, after == 0);
    UUID lease = turn.lease();
    long left = millisLeft(lease);
    List<Protocol.Held> page = List.of();
    Integer next = null;
    if (lease != null && left > 0) {
      List<Reserved> rest =
          leases.reservations(new LeaseHandle(lease)).stream()
              .filter(one -> one.id().number() > after)
              .toList();
      next = rest.size() > Protocol.MAX_PAGE ? rest.get(Protocol.MAX_PAGE - 1).id().number() : null;
      page =
          rest.stream().limit(Protocol.MAX_PAGE).map(Leasing::held).filter(this::isUsable).toList();
    }
    line.commit();
    return new Protocol.Holdings(left > 0 ? lease : null, turn.stamp(), left, page, next);
  }

  private long millisLeft(@Nullable UUID lease) {
    return server
        .queries
        .first(
            "select greatest(0, floor(extract(epoch from deadline - clock_timestamp()) * 1000)) from earmark.owner o where id = ?::uuid and not earmark.has_ended(o)",
            row -> row.getLong(1),
            lease)
        .orElse(0L);
  }

  private static Protocol.Held held(Reserved one) {
    boolean slot = one.key() == null;
    return new Protocol.Held(
        one.id().number(),
        one.kind(),
        slot ? Names.table(one.target()) : Names.tableOf(one.target()),
        slot ? null : Names.columnOf(one.target()),
        one.key(),
        one.predicate(),
        one.take(),
        one.add(),
        one.kind() == Reservation.Kind.VALUE_USE ? one.value() : null);
  }

  /** A device that no longer sees all of a slot would take rows for absent that are only hidden. */
  private boolean isUsable(Protocol.Held held) {
    if (held.kind() == Reservation.Kind.SHARED_SLOT) {
      return true;
    } else if (!grants.mayRead(held.table())) {
      return false;
    }
    TableModel table = grants.table(held.table());
    try {
      return held.predicate() == null
          ? grants.columns(table).contains(held.column())
          : grants.seesAll(table, grants.predicate(table, held.predicate()));
    } catch (EarmarkException namesAHiddenColumn) {
      return false;
    }
  }

  void prolong(Duration term) {
    UUID had = line.device.lease();
    if (had != null && millisLeft(had) > 0) {
      sparing(() -> leases.renew(new LeaseHandle(had), term));
      return;
    }
    // A lease that a crash leaves between these two steps has nothing in it.
    LeaseHandle lease = sparing(() -> leases.grant(Terms.lasting(term)));
    String keep =
        "update earmark.device set lease = ?::uuid where id = ?::uuid and (lease is not distinct from ?::uuid or lease = ?::uuid) returning 1";
    if (Queries.of(server.engine, true)
        .list(keep, row -> true, lease.id(), line.device.id(), had, lease.id())
        .isEmpty()) {
      leases.release(lease);
    }
  }

  void release(long stamp) {
    lease(stamp).ifPresent(leases::release);
  }

  void cancel(long stamp, int number) {
    lease(stamp).ifPresent(lease -> leases.cancel(new ReservationId(lease.id(), number)));
  }

  void reserve(Protocol.Wishes asked) {
    requireVisible(asked.wishes());
    LeaseHandle lease =
        lease(asked.stamp())
            .orElseThrow(
                () ->
                    new EarmarkException(
                        ErrorCode.ENDED, "This device has no lease in force. Ask for one first."));
    Map<List<Object>, Reserved> had = new HashMap<>();
    leases.reservations(lease).stream()
        .filter(one -> one.kind() == Reservation.Kind.ESCROW)
        .forEach(
            one ->
                had.put(
                    List.of(
                        Names.tableOf(one.target()),
                        Names.columnOf(one.target()),
                        requireNonNull(one.key())),
                    one));
    List<Reservation> wanted = new ArrayList<>();
    for (Protocol.Wish wish : asked.wishes()) {
      if (wish.kind() != Reservation.Kind.ESCROW) {
        wanted.add(reservation(wish));
        continue;
      }
      Reserved has =
          had.get(
              List.of(
                  Names.tableOf(wish.target()),
                  Names.columnOf(wish.target()),
                  requireNonNull(wish.key())));
      BigDecimal take =
          Objects.requireNonNullElse(wish.take(), BigDecimal.ZERO)
              .subtract(has == null ? BigDecimal.ZERO : has.take());
      BigDecimal add =
          Objects.requireNonNullElse(wish.add(), BigDecimal.ZERO)
              .subtract(has == null ? BigDecimal.ZERO : has.add());
      if (asked.topUp()) {
        topUp(lease, wish, take);
      } else if (take.signum() > 0 || add.signum() > 0) {
        wanted.add(
            Reservation.escrow(
                Range.of(
                    column(wish), key(wish), take.max(BigDecimal.ZERO), add.max(BigDecimal.ZERO))));
      }
    }
    if (!wanted.isEmpty()) {
      sparing(() -> leases.reserve(lease, wanted, null));
    }
  }

  private void topUp(LeaseHandle lease, Protocol.Wish wish, BigDecimal more) {
    if (more.signum() < 0) {
      LeaseHandle bin = sparing(() -> leases.grant(Terms.lasting(BRIEFLY)));
      try {
        leases.handOver(lease, bin, Range.take(column(wish), key(wish), more.negate()), null);
      } finally {
        leases.release(bin);
      }
      return;
    }
    BigDecimal free = server.engine.read(column(wish), key(wish)).available();
    BigDecimal amount =
        more.min(
            free.divide(SHARE, server.engine.column(column(wish)).scale(), RoundingMode.CEILING));
    try {
      if (amount.signum() > 0) {
        leases.reserve(lease, Reservation.escrow(Range.take(column(wish), key(wish), amount)));
      }
    } catch (RefusedException e) {
      if (e.code() != ErrorCode.NOT_ENOUGH && e.code() != ErrorCode.CONFLICT) {
        throw spare(e);
      }
    }
  }

  private static String column(Protocol.Wish wish) {
    return Names.qualified(Names.tableOf(wish.target()))
        + "."
        + Names.delimited(Names.columnOf(wish.target()));
  }

  private Key key(Protocol.Wish wish) {
    return grants.table(Names.tableOf(wish.target())).key().parse(requireNonNull(wish.key()));
  }

  private Reservation reservation(Protocol.Wish wish) {
    return wish.kind() == Reservation.Kind.SLOT || wish.kind() == Reservation.Kind.SHARED_SLOT
        ? new Reservation.OfRows(
            wish.kind(),
            Names.qualified(wish.target()),
            requireNonNull(wish.predicate()),
            List.of(),
            null)
        : new Reservation.OfCell(wish.kind(), column(wish), key(wish), null);
  }

  /**
   * A device reserves only what it may read, since a refusal tells whether a row matches. A shared
   * slot on a whole table tells nothing of any row, and needs only a program that writes there.
   */
  private void requireVisible(List<Protocol.Wish> wishes) {
    Map<String, Set<String>> cells = new HashMap<>();
    for (Protocol.Wish wish : wishes) {
      boolean shared = wish.kind() == Reservation.Kind.SHARED_SLOT;
      if (shared && !grants.isIn(Names.table(wish.target()), Program::written)) {
        throw Grants.refusal(
            "No program of " + grants.principal + " writes " + Names.table(wish.target()) + ".");
      } else if (shared && requireNonNull(wish.predicate()).strip().equalsIgnoreCase("true")) {
        continue;
      }
      if (shared || wish.kind() == Reservation.Kind.SLOT) {
        TableModel table = grants.table(wish.target());
        if (!grants.seesAll(table, grants.predicate(table, requireNonNull(wish.predicate())))) {
          throw Grants.refusal(
              "No policy lets "
                  + grants.principal
                  + " read every row of "
                  + table.name()
                  + " that this slot could cover.");
        }
      } else {
        cells
            .computeIfAbsent(wish.target(), unused -> new HashSet<>())
            .add(requireNonNull(wish.key()));
      }
    }
    line.begin();
    cells.forEach(
        (column, keys) -> {
          TableModel table = grants.table(Names.tableOf(column));
          new Selection(table, List.of())
              .where(grants.rows(table, List.of(Names.columnOf(column))))
              .among(keys)
              .visit(line, keys.size(), false, (key, row) -> keys.remove(key));
          if (!keys.isEmpty()) {
            throw new EarmarkException(
                ErrorCode.UNKNOWN_KEY,
                "%s has no row %s that %s may read."
                    .formatted(table.name(), Type.shown(keys.iterator().next()), grants.principal));
          }
        });
  }

  /** Takes the device's turn, which lasts until the call ends. */
  private Optional<LeaseHandle> lease(long stamp) {
    Line.Turn turn = line.enter(null, false);
    if (turn.stamp() != stamp) {
      throw new EarmarkException(
          ErrorCode.OUT_OF_ORDER,
          "The device has read its lease again since it sent this request.");
    }
    return Optional.ofNullable(turn.lease())
        .filter(lease -> millisLeft(lease) > 0)
        .map(LeaseHandle::new);
  }

  private static <T> T sparing(Supplier<T> call) {
    try {
      return call.get();
    } catch (RefusedException e) {
      throw spare(e);
    }
  }

  /** A refusal that says nothing of other holders. */
  private static EarmarkException spare(RefusedException e) {
    return switch (e.code()) {
      case NOT_PERMITTED, ENDED -> new EarmarkException(e.code(), e.reason());
      default ->
          new EarmarkException(
              e.code(),
              e.shortfalls().stream()
                  .findFirst()
                  .map(
                      one ->
                          "%s[%s] has %s %s, and the lease needs %s more."
                              .formatted(
                                  one.column(),
                                  one.key(),
                                  Type.text(
                                      one.change().signum() < 0
                                          ? one.numbers().available()
                                          : one.numbers().room()),
                                  one.change().signum() < 0 ? "available" : "of room",
                                  Type.text(one.change().abs())))
                  .orElse("Somebody else has a claim on some of that."));
    };
  }
}
