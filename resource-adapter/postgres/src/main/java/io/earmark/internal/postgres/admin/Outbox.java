package io.earmark.internal.postgres.admin;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.postgres.OutboxRows;
import io.earmark.internal.postgres.Rows;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Events, how far each has got with each subscription, and the subscriptions. */
public final class Outbox {

  /** How far an event has got. */
  public enum State {
    /** No subscription has asked for its type yet. */
    UNCLAIMED,
    /** It waits for a subscriber, or for the pause after a failure to end. */
    PENDING,
    /** A subscriber has it, or had it when it died. */
    DELIVERING,
    /** It failed too often, and waits for an operator. */
    PARKED,
    DELIVERED,
    DISCARDED;

    /** As the database and the command spell it. */
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * One event for one subscription.
   *
   * @param event the event. Its attempt is the number of deliveries begun, which may be 0.
   * @param subscription null if none has claimed it
   * @param state how far it has got
   * @param changedAt since when
   * @param due when a subscriber may next take it, if it is pending or being delivered
   * @param failure why the latest failed attempt failed
   */
  public record Entry(
      EarmarkEvent event,
      @Nullable String subscription,
      State state,
      Instant changedAt,
      @Nullable Instant due,
      @Nullable String failure) {}

  /**
   * Picks the entries that match every part that is not null.
   *
   * @param id an event's id
   * @param subscription a subscription's name
   * @param state how far they have got
   * @param type what happened
   * @param holder who lost the claim
   */
  public record Filter(
      @Nullable Long id,
      @Nullable String subscription,
      @Nullable State state,
      EarmarkEvent.@Nullable Type type,
      @Nullable String holder) {

    /** Picks every entry. */
    public static final Filter ALL = new Filter(null, null, null, null, null);

    private @Nullable Object[] values(Object... more) {
      List<@Nullable Object> values = new ArrayList<>();
      values.add(id);
      values.add(subscription);
      values.add(state == null ? null : state.label());
      values.add(type == null ? null : type.label());
      values.add(holder);
      values.addAll(List.of(more));
      return values.toArray();
    }
  }

  /**
   * A subscription.
   *
   * @param name its name
   * @param types the events that it gets
   * @param createdAt when it first subscribed
   * @param seenAt when a subscriber last ran, to within about ten seconds
   * @param running whether one has run in the last half minute
   * @param pending how many events wait for it or are being delivered
   * @param parked how many are parked
   */
  public record Summary(
      String name,
      List<EarmarkEvent.Type> types,
      Instant createdAt,
      Instant seenAt,
      boolean running,
      long pending,
      long parked) {}

  private static final String MATCHES =
      """
      id = coalesce(?::bigint, id) and subscription = coalesce(?::text, subscription)
      and state = coalesce(?::text, state) and type = coalesce(?::text, type)
      and holder is not distinct from coalesce(?::text, holder)""";

  private static final String LIST =
      "select * from earmark.event where " + MATCHES + " order by id, subscription limit ?";

  private static final String RETRY =
      change(
          "state = 'pending', attempts = 0, due = now()",
          "state in ('pending', 'parked', 'discarded') and subscription <> ''");

  private static final String DISCARD =
      change("state = 'discarded', due = null", "state not in ('delivered', 'discarded')");

  private static final String SUBSCRIPTIONS =
      """
      select s.*, seen_at > now() - interval '30 seconds' as running, e.*
      from earmark.subscription s, lateral (
        select count(due) as pending, count(*) filter (where state = 'parked') as parked
        from earmark.event where subscription = s.name) e
      where name = coalesce(?::text, name) order by name""";

  private static final String EMPTY =
      """
      with gone as (delete from earmark.event where subscription = ? returning state)
      select count(*) from gone where state not in ('delivered', 'discarded')""";

  private final Sql sql;

  Outbox(Sql sql) {
    this.sql = sql;
  }

  /** Passes on the entries that match, oldest first. */
  public void list(Filter filter, long limit, Consumer<Entry> sink) {
    sql.stream(LIST, row -> sink.accept(entry(row)), filter.values(limit));
  }

  /** An event's entries, one for each subscription. Fails with UNKNOWN_NAME if it has none. */
  public List<Entry> show(long id) {
    List<Entry> entries = new ArrayList<>();
    list(new Filter(id, null, null, null, null), Long.MAX_VALUE, entries::add);
    if (entries.isEmpty()) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_NAME, "No event has the id " + id + ". See: earmark outbox list");
    }
    return entries;
  }

  /**
   * Makes the parked, discarded and pending entries that match due now, with all their attempts
   * ahead of them, and returns how many.
   */
  public long retry(Filter filter, boolean dryRun) {
    return apply(RETRY, filter, dryRun);
  }

  /**
   * Gives up the entries that match and are not yet delivered, and returns how many. Those of a
   * subscription can be retried until the retention has passed.
   */
  public long discard(Filter filter, boolean dryRun) {
    return apply(DISCARD, filter, dryRun);
  }

  /** The subscriptions, by name. */
  public List<Summary> subscriptions() {
    return sql.reading(() -> sql.list(SUBSCRIPTIONS, Outbox::summary, (Object) null));
  }

  /** One subscription. Fails with UNKNOWN_NAME if there is none. */
  public Summary subscription(String name) {
    return sql.reading(() -> sql.first(SUBSCRIPTIONS, Outbox::summary, name))
        .orElseThrow(
            () ->
                new EarmarkException(
                    ErrorCode.UNKNOWN_NAME, "No subscription is named " + name + "."));
  }

  /**
   * Deletes a subscription with its entries, and returns how many of them were still to be
   * delivered. A subscriber that is running subscribes again.
   */
  public long unsubscribe(String name) {
    subscription(name);
    // The bulk goes first, because batches that publish wait while the subscription is locked.
    long bulk = sql.writing(() -> sql.one(EMPTY, row -> row.getLong(1), name));
    return sql.writing(
        () -> {
          sql.each("delete from earmark.subscription where name = ? returning 1", row -> {}, name);
          return bulk + sql.one(EMPTY, row -> row.getLong(1), name);
        });
  }

  private long apply(String change, Filter filter, boolean dryRun) {
    return dryRun
        ? sql.rehearsing(() -> sql.one(change, row -> row.getLong(1), filter.values()))
        : sql.writing(() -> sql.one(change, row -> row.getLong(1), filter.values()));
  }

  private static String change(String assignments, String condition) {
    return """
        with changed as (
          update earmark.event set %s, changed_at = now() where %s and %s returning 1)
        select count(*) from changed"""
        .formatted(assignments, condition, MATCHES);
  }

  private static Entry entry(ResultSet row) throws SQLException {
    String subscription = row.getString("subscription");
    return new Entry(
        OutboxRows.event(row),
        subscription.isEmpty() ? null : subscription,
        OutboxRows.constant(State.class, row.getString("state")),
        requireNonNull(Rows.instant(row, "changed_at")),
        Rows.instant(row, "due"),
        row.getString("failure"));
  }

  private static Summary summary(ResultSet row) throws SQLException {
    return new Summary(
        row.getString("name"),
        Sql.strings(row, "types").stream()
            .map(type -> OutboxRows.constant(EarmarkEvent.Type.class, type))
            .toList(),
        requireNonNull(Rows.instant(row, "created_at")),
        requireNonNull(Rows.instant(row, "seen_at")),
        row.getBoolean("running"),
        row.getLong("pending"),
        row.getLong("parked"));
  }
}
