package io.earmark.device.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Reservation.Kind;
import io.earmark.device.Device;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.wire.Protocol;
import io.earmark.internal.wire.Protocol.Held;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Brings a device whose queue is empty up to date.
 *
 * <p>It can break off anywhere. The reservations are read first and take effect last, so none is
 * relied on with a row that is older than it. Until then the old ones stand, with their doubts.
 */
record Refresh(
    DeviceFile file,
    Protocol server,
    Catalog catalog,
    Purse purse,
    Cache cache,
    Uptime uptime,
    int maxRows) {

  /** Rows that are kept as a whole: an application's choice, or a slot's. */
  record Chosen(long id, String table, String predicate, List<String> columns, boolean slot) {}

  private static final String STALE =
      """
      select k, hash from cached c where tbl = ? and k >= ? and (hash is null
        or exists (select 1 from listed m where m.tbl = c.tbl and m.k = c.k and m.hash <> c.hash)
        or not exists (select 1 from listed m where m.tbl = c.tbl and m.k = c.k))
      order by tbl, k limit %d"""
          .formatted(Protocol.MAX_PAGE);

  private static final String UNREAD =
      "select k, hash from cached where hash is null and tbl = ? and k >= ? order by hash, tbl, k limit "
          + Protocol.MAX_PAGE;

  private static final String RESERVED =
      "select distinct h.k, c.hash from held h join cached c on c.tbl = h.tbl and c.k = h.k where h.tbl = ? and h.k >= ? order by 1 limit "
          + Protocol.MAX_PAGE;

  private static final String ABSENT =
      "select k, null from listed m where chosen = ? and k >= ? and not exists (select 1 from cached c where c.tbl = m.tbl and c.k = m.k) order by chosen, k limit ";

  /** Room in one request for keys of any length. */
  private static final int MAX_CHARACTERS = Protocol.MAX_BYTES / 7;

  /**
   * Refreshes, and returns the stamp for changes to the lease.
   *
   * @param everything false for only what reservations cover and transactions have written, if that
   *     is enough
   */
  long run(Protocol.Welcome welcome, boolean everything) {
    Uptime.Reading asked = uptime.now();
    Protocol.Holdings first = server.lease(0);
    List<Held> reservations = rest(first);
    Purse.Lease lease =
        first.id() == null ? null : new Purse.Lease(first.id(), first.millisLeft(), asked);
    boolean whole = retain(first.id(), reservations) || everything;
    if (whole) {
      catalog.refresh(server, welcome);
    }
    file.atomically(() -> prepare(reservations));
    for (String table : file.texts("select name from shape")) {
      if (!catalog.readable(table).isEmpty()) {
        refresh(
            catalog.table(table),
            reservations.stream().filter(held -> held.table().equals(table)).toList(),
            whole);
      }
    }
    file.durably(
        () -> {
          file.update("delete from tentative");
          purse.replace(lease, reservations.stream().filter(this::hasItsRows).toList());
        });
    forgetUnreadable();
    cache.evict(maxRows);
    return first.stamp();
  }

  private List<Held> rest(Protocol.Holdings first) {
    List<Held> all = new ArrayList<>(first.reservations());
    for (Integer next = first.next(); next != null; ) {
      Protocol.Holdings page = server.lease(next);
      if (!Objects.equals(page.id(), first.id())) {
        throw new EarmarkException(
            ErrorCode.BUSY, "The lease ended while it was being read. Try again.");
      }
      all.addAll(page.reservations());
      next = page.next();
    }
    return all;
  }

  /**
   * Drops the reservations that are gone, and says whether one is new that guarantees something of
   * rows.
   */
  private boolean retain(@Nullable UUID lease, List<Held> reservations) {
    Set<Integer> numbers = reservations.stream().map(Held::number).collect(Collectors.toSet());
    file.atomically(
        () -> {
          if (!Objects.equals(lease, purse.lease().map(Purse.Lease::id).orElse(null))) {
            purse.clear();
          }
          purse.all().stream()
              .map(Held::number)
              .filter(number -> !numbers.contains(number))
              .forEach(purse::remove);
        });
    Set<Integer> had = purse.all().stream().map(Held::number).collect(Collectors.toSet());
    return reservations.stream()
        .anyMatch(held -> held.kind() != Kind.ESCROW && !had.contains(held.number()));
  }

  private void prepare(List<Held> reservations) {
    Set<List<String>> slots =
        reservations.stream()
            .filter(held -> held.kind() == Kind.SLOT)
            .map(held -> List.of(held.table(), requireNonNull(held.predicate())))
            .collect(Collectors.toSet());
    for (Chosen chosen : chosen("slot")) {
      if (!slots.remove(List.of(chosen.table(), chosen.predicate()))) {
        file.update("delete from chosen where id = ?", chosen.id());
      }
    }
    slots.forEach(
        slot ->
            file.update(
                "insert into chosen (tbl, predicate, columns, slot) values (?, ?, '[]', true)",
                slot.get(0),
                slot.get(1)));
    reservations.stream()
        .filter(held -> held.key() != null)
        .map(held -> new RowId(held.table(), requireNonNull(held.key())))
        .filter(row -> cache.row(Device.View.COMMITTED, row) == null)
        .forEach(cache::want);
  }

  private List<Chosen> chosen(String condition, Object... values) {
    return file.list(
        "select id, tbl, predicate, columns, slot from chosen where "
            + condition
            + " order by slot desc, id",
        row ->
            new Chosen(
                row.getLong(1),
                row.getString(2),
                row.getString(3),
                List.of(Json.read(row.getString(4), String[].class)),
                row.getBoolean(5)),
        values);
  }

  private void refresh(TableModel table, List<Held> reservations, boolean whole) {
    List<Chosen> all = chosen("tbl = ?", table.name());
    List<String> columns = columns(table, all, reservations);
    List<Chosen> listed =
        all.stream().filter(one -> (whole || one.slot()) && list(table, one, columns)).toList();
    // The device's own transactions may have changed any row of a slot.
    fetch(
        table, columns, whole || !listed.isEmpty() ? STALE : UNREAD, table.name(), Long.MAX_VALUE);
    if (!whole) {
      fetch(table, columns, RESERVED, table.name(), Long.MAX_VALUE);
    }
    for (Chosen one : listed) {
      fetch(
          table,
          columns,
          ABSENT + Protocol.MAX_PAGE,
          one.id(),
          one.slot() ? Long.MAX_VALUE : maxRows - cache.evictable());
      file.atomically(
          () ->
              file.update(
                  "update chosen set complete = ? where id = ?",
                  file.texts(ABSENT + 1, one.id(), "").isEmpty(),
                  one.id()));
    }
  }

  /** Those that were chosen, tested or reserved; or all, if none was chosen or there is a slot. */
  private List<String> columns(TableModel table, List<Chosen> chosen, List<Held> reservations) {
    Set<@Nullable String> wanted = new HashSet<>(table.key().columns());
    for (Chosen one : chosen) {
      wanted.addAll(one.columns());
      catalog
          .predicate(table, one.predicate())
          .ifPresent(predicate -> wanted.addAll(predicate.columns()));
    }
    reservations.forEach(held -> wanted.add(held.column()));
    boolean all = chosen.isEmpty() || chosen.stream().anyMatch(one -> one.columns().isEmpty());
    return catalog.readable(table.name()).stream()
        .filter(name -> all || wanted.contains(name))
        .toList();
  }

  /**
   * Learns which rows belong to a choice, and their hashes. False if it can no longer be asked for.
   */
  private boolean list(TableModel table, Chosen chosen, List<String> columns) {
    if (catalog
        .predicate(table, chosen.predicate())
        .filter(predicate -> columns.containsAll(predicate.columns()))
        .isEmpty()) {
      file.atomically(
          () -> file.update("update chosen set complete = false where id = ?", chosen.id()));
      file.atomically(() -> file.update("delete from listed where chosen = ?", chosen.id()));
      return false;
    }
    Set<String> had =
        new HashSet<>(
            file.texts("select distinct digest from listed where chosen = ?", chosen.id()));
    List<String> known = had.stream().limit(Protocol.Scan.MAX_KNOWN).toList();
    String after = null;
    do {
      Protocol.Listing listing =
          server.list(
              new Protocol.Scan(
                  table.name(), columns, chosen.predicate(), chosen.slot(), after, known));
      listing.chunks().forEach(chunk -> had.remove(chunk.digest()));
      file.atomically(() -> listing.chunks().forEach(chunk -> store(chosen, chunk)));
      after = listing.next();
    } while (after != null);
    had.forEach(
        digest ->
            file.atomically(
                () ->
                    file.update(
                        "delete from listed where chosen = ? and digest = ?",
                        chosen.id(),
                        digest)));
    return true;
  }

  /**
   * A chunk that loses a row to another is dropped whole, since its digest would no longer say what
   * the device has.
   */
  private void store(Chosen chosen, Protocol.Chunk chunk) {
    Map<String, String> hashes = chunk.hashes();
    if (hashes != null) {
      hashes.forEach(
          (key, hash) -> {
            file.update(
                "delete from listed where chosen = ? and digest = (select digest from listed where chosen = ? and k = ? and digest <> ?)",
                chosen.id(),
                chosen.id(),
                key,
                chunk.digest());
            file.update(
                "merge into listed values (?, ?, ?, ?, ?)",
                chosen.id(),
                key,
                chosen.table(),
                chunk.digest(),
                hash);
          });
    }
  }

  /** Reads the rows whose keys a query gives, a page at a time, up to so many. */
  private void fetch(
      TableModel table, List<String> columns, String query, Object scope, long most) {
    String from = "";
    for (long room = most; room > 0; ) {
      List<Map.Entry<String, String>> page =
          file.list(
              query,
              row -> Map.entry(row.getString(1), Objects.toString(row.getString(2), "")),
              scope,
              from);
      if (page.isEmpty()) {
        return;
      }
      Map<String, String> hashes = new HashMap<>();
      int characters = 0;
      for (Iterator<Map.Entry<String, String>> each = page.iterator();
          each.hasNext() && room > 0 && characters < MAX_CHARACTERS;
          room--) {
        Map.Entry<String, String> entry = each.next();
        hashes.put(entry.getKey(), entry.getValue());
        characters += entry.getKey().length();
        from = entry.getKey() + '\0';
      }
      read(table, columns, hashes);
    }
  }

  private void read(TableModel table, List<String> columns, Map<String, String> hashes) {
    while (!hashes.isEmpty()) {
      Protocol.Rows rows = server.fetch(new Protocol.Fetch(table.name(), columns, hashes));
      file.atomically(
          () -> {
            rows.changed()
                .forEach(
                    row ->
                        file.update(
                            "merge into cached (tbl, k, cells, hash) values (?, ?, ?, ?)",
                            table.name(),
                            row.key(),
                            Json.write(row.cells()),
                            row.hash()));
            rows.gone()
                .forEach(
                    key ->
                        file.update(
                            "delete from cached where tbl = ? and k = ?", table.name(), key));
          });
      if (rows.left().size() >= hashes.size()) {
        throw new EarmarkException(
            ErrorCode.UNAVAILABLE, "The gateway has sent none of the rows that were asked for.");
      }
      hashes.keySet().retainAll(new HashSet<>(rows.left()));
    }
  }

  private boolean hasItsRows(Held held) {
    return held.kind() != Kind.SLOT
        || !chosen(
                "tbl = ? and predicate = ? and slot and complete",
                held.table(),
                requireNonNull(held.predicate()))
            .isEmpty();
  }

  /** Its own inserts into a table that it may not read go too. */
  private void forgetUnreadable() {
    for (String table : file.texts("select distinct tbl from cached")) {
      if (catalog.readable(table).isEmpty()) {
        file.atomically(
            () -> {
              file.update("delete from cached where tbl = ?", table);
              file.update("update chosen set complete = false where tbl = ?", table);
            });
      }
    }
  }
}
