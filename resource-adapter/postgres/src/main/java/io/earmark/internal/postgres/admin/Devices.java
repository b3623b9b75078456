package io.earmark.internal.postgres.admin;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.postgres.Rows;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The devices that have reached a gateway. */
public final class Devices {

  private static final String ALL =
      """
      select id, principal, last_number, seen_at, removed_at,
             (select id from earmark.promise where id = d.lease and ended_at is null and expires_at > now()) as lease,
             (select count(*) from earmark.device_transaction where device = d.id and state = 'waiting') as waiting
      from earmark.device d""";

  private final Sql sql;

  /**
   * A device.
   *
   * @param lease set if it has one in force
   * @param transactions the highest number among those that have arrived
   * @param seenAt its latest call, to the minute
   */
  public record Entry(
      UUID id,
      String principal,
      @Nullable UUID lease,
      long transactions,
      long waiting,
      Instant seenAt,
      @Nullable Instant removedAt) {}

  Devices(Sql sql) {
    this.sql = sql;
  }

  /** Visits them all, by principal. */
  public void list(Consumer<Entry> visitor) {
    sql.stream(ALL + " order by principal, id", row -> visitor.accept(entry(row)));
  }

  /** The one whose id starts so. */
  public Entry find(String id) {
    List<Entry> found =
        sql.reading(
            () ->
                sql.list(
                    ALL + " where starts_with(id::text, lower(?)) limit 2", Devices::entry, id));
    if (found.size() != 1 || id.isEmpty()) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_NAME,
          "%s id starts with '%s'. See: earmark device list"
              .formatted(found.isEmpty() ? "No device's" : "More than one device's", id));
    }
    return found.get(0);
  }

  /**
   * Shuts a device out for good, and fails its transactions that wait. False if it was shut out
   * already.
   */
  public boolean remove(UUID id) {
    return sql.writing(
        () -> {
          long removed =
              sql.each(
                  "update earmark.device set removed_at = now() where id = ? and removed_at is null returning 1",
                  row -> {},
                  id);
          sql.execute(
              """
              with failed as (
                update earmark.device_transaction set state = 'failed', results = '{}', reason = 'Its device was removed.', tried_at = now()
                where device = ? and state = 'waiting' returning *)
              select earmark.publish('{result}', '{transaction}', array[f.id], array[d.principal], array[now()], array[f.program],
                                     array[f.reason], array['{failed}'])
              from failed f join earmark.device d on d.id = f.device""",
              id);
          return removed > 0;
        });
  }

  private static Entry entry(ResultSet row) throws SQLException {
    return new Entry(
        row.getObject("id", UUID.class),
        row.getString("principal"),
        row.getObject("lease", UUID.class),
        row.getLong("last_number"),
        row.getLong("waiting"),
        requireNonNull(Rows.instant(row, "seen_at")),
        Rows.instant(row, "removed_at"));
  }
}
