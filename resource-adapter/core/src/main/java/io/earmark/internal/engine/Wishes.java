package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Reservation;
import io.earmark.Shortfall;
import io.earmark.internal.batch.Basket;
import io.earmark.internal.batch.RequestId;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Share;
import io.earmark.internal.policy.Ask;
import io.earmark.internal.policy.Permissions;
import io.earmark.internal.row.Extent;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.row.Table;
import io.earmark.internal.store.Survey;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The reservations of one request, checked against their tables and columns.
 *
 * <p>A table gets its guards here, but only for a caller whom some policy lets reserve on it.
 */
final class Wishes {
  private final Engine engine;
  private final Map<String, Table> tables = new HashMap<>();
  private final Map<String, Table.Member> members = new HashMap<>();
  private final Map<ItemId, Share> shares = new LinkedHashMap<>();
  private final Set<RowWish> wishes = new LinkedHashSet<>();

  /** For each reservation in the caller's order, its item or its wish. */
  private final List<Object> asked = new ArrayList<>();

  Wishes(Engine engine) {
    this.engine = engine;
  }

  static Wishes of(
      Engine engine, Collection<? extends Reservation> reservations, Permissions permissions) {
    if (reservations.size() > Reservation.MAX_PER_REQUEST) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A request has at most %d ranges or reservations, not %d."
              .formatted(Reservation.MAX_PER_REQUEST, reservations.size()));
    }
    Wishes checked = new Wishes(engine);
    reservations.forEach(checked::add);
    List<RowWish> unguarded =
        checked.wishes.stream().filter(wish -> wish.table().id() == 0).toList();
    if (unguarded.isEmpty()) {
      return checked;
    }
    unguarded.forEach(
        wish -> permissions.require(Ask.count(wish.kind(), wish.target(), 1), Duration.ZERO));
    unguarded.stream().map(wish -> wish.table().name()).distinct().forEach(engine::guard);
    Wishes guarded = new Wishes(engine);
    reservations.forEach(guarded::add);
    return guarded;
  }

  private void add(Reservation reservation) {
    if (reservation instanceof Reservation.Amount amount) {
      Share share = Share.of(amount.range(), engine.column(amount.range().column()));
      shares.merge(
          share.item(), share, (first, more) -> first.with(first.range().and(more.range())));
      asked.add(share.item());
    } else {
      RowWish wish =
          reservation instanceof Reservation.OfCell cell
              ? wish(cell)
              : wish((Reservation.OfRows) reservation);
      wishes.add(wish);
      asked.add(wish);
    }
  }

  RowWish wish(Reservation.OfCell cell) {
    Table.Member member = member(cell.column());
    Extent scope = new Extent.OneCell(member.table().key().spell(cell.key()), member.column());
    return new RowWish(
        cell.kind(),
        member.table(),
        member.name(),
        scope,
        temporary(cell.temporary(), member.table(), Set.of()));
  }

  private RowWish wish(Reservation.OfRows rows) {
    Table table =
        tables.computeIfAbsent(
            Catalog.checked(rows.table()), name -> engine.lookUp(registry -> registry.table(name)));
    Extent.Matching scope = engine.store().parse(rows.predicate(), rows.values(), table);
    return new RowWish(
        rows.kind(),
        table,
        table.name(),
        scope,
        temporary(rows.temporary(), table, scope.predicate().columns()));
  }

  private Table.Member member(String column) {
    return members.computeIfAbsent(
        Catalog.checked(column), name -> engine.lookUp(registry -> registry.member(name)));
  }

  private Reservation.@Nullable Temporary temporary(
      Reservation.@Nullable Temporary given, Table table, Set<String> tested) {
    if (given == null) {
      return null;
    }
    Table.Member member = member(given.column());
    String column = member.column();
    String fault = null;
    if (!member.table().name().equals(table.name())) {
      fault = "is not in " + table.name();
    } else if (table.key().columns().contains(column)) {
      fault = "is part of the primary key";
    } else if (table.governed().containsKey(column)) {
      fault = "is governed, so it must stay true";
    } else if (tested.contains(column)) {
      fault = "is in the slot's predicate, so the rows could leave the slot";
    }
    if (fault != null) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE,
          "Cannot set a temporary value: " + member.name() + " " + fault + ".");
    }
    return new Reservation.Temporary(column, given.value());
  }

  /** Refuses a range of nothing. */
  Wishes requireAmounts() {
    for (Share share : shares.values()) {
      if (share.range().isEmpty()) {
        throw new EarmarkException(
            ErrorCode.BAD_AMOUNT,
            "The range for " + share.describe() + " has nothing to take or to add.");
      }
    }
    return this;
  }

  Basket basket(UUID promise) {
    Map<List<Object>, List<String>> changing = new HashMap<>();
    for (RowWish wish : wishes) {
      if (wish.scope() instanceof Extent.OneCell cell
          && wish.kind() != Reservation.Kind.VALUE_USE) {
        changing.computeIfAbsent(row(wish), unused -> new ArrayList<>()).add(cell.column());
      }
    }
    return new Basket(
        List.copyOf(shares.values()),
        wishes.stream()
            .map(
                wish ->
                    new Survey.Question(promise, wish, changing.getOrDefault(row(wish), List.of())))
            .toList());
  }

  private static List<Object> row(RowWish wish) {
    return wish.scope() instanceof Extent.OneCell cell
        ? List.of(wish.table().id(), cell.key())
        : List.of();
  }

  /** The basket's numbers, in the order in which the caller asked. */
  List<Integer> inOrder(List<Integer> numbers) {
    Map<Object, Integer> byWish = new HashMap<>();
    Iterator<Integer> next = numbers.iterator();
    Stream.concat(shares.keySet().stream(), wishes.stream())
        .forEachOrdered(wish -> byWish.put(wish, next.next()));
    return asked.stream().map(wish -> requireNonNull(byWish.get(wish))).toList();
  }

  /** The items of its ranges, by the column and key that a refusal names. */
  Optional<ItemId> item(Shortfall shortfall) {
    return shares.values().stream()
        .filter(
            share ->
                share.column().name().equals(shortfall.column())
                    && share.item().key().equals(shortfall.key()))
        .map(Share::item)
        .findFirst();
  }

  /** The id of a request for these, which is otherwise described by those fields. */
  @Nullable RequestId id(@Nullable String id, Object... fields) {
    if (id == null) {
      return null;
    }
    Stream<String> ranges =
        shares.values().stream()
            .flatMap(share -> Stream.of(share.line(true), share.line(false)))
            .flatMap(RequestId::fields);
    Stream<String> others =
        wishes.stream()
            .flatMap(wish -> Stream.of(wish.kind().name(), wish.describe(), "" + wish.temporary()));
    return RequestId.of(
        id,
        Stream.of(Stream.of(fields).map(String::valueOf), ranges, others).flatMap(part -> part));
  }
}
