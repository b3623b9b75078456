package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Pipeline.array;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.PinState;
import io.earmark.internal.store.RequestRecord;
import io.earmark.internal.store.Version;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The second round trip of a batch: set-based writes, termination, and the commit.
 *
 * <p>Updates are upserts, which always go by the primary key and need no plan.
 */
final class Save {

  /** Fails, by writing a null, if the lane has been fenced. */
  private static final String LANE =
      """
      insert into earmark.lane as l (id, last_batch, writer) values (?::uuid, ?::bigint, pg_current_xact_id())
      on conflict (id) do update
      set last_batch = case when not l.fenced then excluded.last_batch end, seen_at = now(),
          writer = excluded.writer""";

  private static final String OWNERS =
      """
      insert into earmark.owner (id, state, xid, steps, has_ids, heuristic, deadline, ended_at,
                                 kind, role, cause, versioning, sources, due)
      select id, state, xid, steps, has_ids, heuristic, deadline, ended_at,
             kind, role, cause, versioning, sources::uuid[], case when ended_at is null then deadline else 'epoch' end
      from unnest(?::uuid[], ?::text[], ?::text[], ?::integer[], ?::boolean[], ?::boolean[],
                  ?::timestamptz[], ?::timestamptz[], ?::text[], ?::text[], ?::text[], ?::text[], ?::text[])
           o (id, state, xid, steps, has_ids, heuristic, deadline, ended_at, kind, role, cause, versioning, sources)
      on conflict (id) do update
      set state = excluded.state, xid = excluded.xid, steps = excluded.steps, has_ids = excluded.has_ids,
          heuristic = excluded.heuristic, deadline = excluded.deadline, ended_at = excluded.ended_at,
          role = excluded.role, cause = excluded.cause, sources = excluded.sources, due = excluded.due,
          versioning = excluded.versioning""";

  private static final String DROP_OWNERS = "delete from earmark.owner where id = any (?::uuid[])";

  private static final String KEEP_REQUESTS =
      "update earmark.request set owner = null, committed_at = now() where owner = any (?::uuid[])";

  private static final String FREE_REQUESTS =
      "delete from earmark.request where owner = any (?::uuid[])";

  private static final String DROP_REQUESTS =
      "delete from earmark.request where id = any (?::text[]) and owner is not null";

  private static final String NOTE_REQUEST =
      "update earmark.request set results = ? where id = ?::text collate \"C\"";

  private static final String REQUESTS =
      """
      insert into earmark.request (id, fingerprint, results, owner, committed_at)
      select *, case when owner is null then now() end
      from unnest(?::text[], ?::text[], ?::text[], ?::uuid[]) r (id, fingerprint, results, owner)""";

  private static final String DROP_CLAIMS =
      """
      delete from earmark.claim where ctid = any (array(
        select c.ctid from unnest(?::uuid[], ?::integer[], ?::text[]) w (owner, column_id, key),
          lateral (select ctid from earmark.claim where owner = w.owner and %s offset 0) c))"""
          .formatted(Load.SAME_ITEM);

  private static final String CLAIMS =
      """
      insert into earmark.claim (owner, column_id, key, net, held, incoming, request_id, due, number, role, draws, pin, tally)
      select owner, column_id, key, net, held, incoming, request_id, due, number, role, draws::earmark.draw[], pin,
             case when number > 0 then earmark.tally((select account from earmark.promise where id = owner), column_id, key) end
      from unnest(?::uuid[], ?::integer[], ?::text[], ?::numeric[], ?::numeric[], ?::numeric[],
                  ?::text[], ?::timestamptz[], ?::integer[], ?::text[], ?::text[], ?::text[])
           c (owner, column_id, key, net, held, incoming, request_id, due, number, role, draws, pin)
      on conflict (owner, column_id, key) do update
      set net = excluded.net, held = excluded.held, incoming = excluded.incoming,
          request_id = excluded.request_id, role = excluded.role, draws = excluded.draws, pin = excluded.pin""";

  private static final String RESCHEDULE =
      """
      update earmark.claim c set due = w.due from unnest(?::uuid[], ?::timestamptz[]) w (owner, due)
      where c.owner = any (?::uuid[]) and c.owner = w.owner and c.due <> 'epoch'""";

  private static final String LEFT_BEHIND =
      "update earmark.claim set due = 'epoch' where owner = any (?::uuid[])";

  private static final String ITEMS =
      """
      insert into earmark.item (column_id, key, pending, uncleared, held, incoming, unterminated, retry_at)
      select * from unnest(?::integer[], ?::text[], ?::numeric[], ?::numeric[], ?::numeric[],
                           ?::numeric[], ?::integer[], ?::timestamptz[])
      on conflict (column_id, key) do update
      set pending = excluded.pending, uncleared = excluded.uncleared, held = excluded.held,
          incoming = excluded.incoming, unterminated = excluded.unterminated,
          retry_at = excluded.retry_at, claimed = true""";

  private static final String PINS =
      """
      insert into earmark.item (column_id, key, pinned, pin_wanted_since, pin_wanted_until)
      select * from unnest(?::integer[], ?::text[], ?::boolean[], ?::timestamptz[], ?::timestamptz[])
      on conflict (column_id, key) do update
      set pinned = excluded.pinned, pin_wanted_since = excluded.pin_wanted_since,
          pin_wanted_until = excluded.pin_wanted_until""";

  /** The users' triggers run in the next statement. If they take this long, it gives up. */
  static final String TRIGGER_TIME = "set local statement_timeout = '2s'";

  private static final String TERMINATE = "select earmark.terminate(?::integer[], ?::text[])";

  /**
   * After termination, so that a version that went straight into its row is written only once. It
   * takes a row for each item, with the arrays of its versions as text.
   */
  private static final String VERSIONS =
      """
      insert into earmark.version (column_id, key, delta, owner, request_id, committed_at, withheld, terminated_at)
      select column_id, key, delta, owner, request_id, coalesce(committed_at, now()), withheld is true,
             case when withheld is null then terminated_at end
      from (select w.*, (select now() from earmark.item where %s and unterminated = 0) as terminated_at
            from unnest(?::integer[], ?::text[], ?::text[], ?::text[], ?::text[], ?::text[], ?::text[])
                 w (column_id, key, deltas, owners, request_ids, times, withholdings) offset 0) of_item,
        unnest(deltas::numeric[], owners::uuid[], request_ids::text[], times::timestamptz[], withholdings::boolean[])
          v (delta, owner, request_id, committed_at, withheld)"""
          .formatted(Load.SAME_ITEM);

  private final Pipeline pipeline = new Pipeline();
  private final Instant now;
  private int owed;

  private Save(Instant now) {
    this.now = now;
  }

  /**
   * Writes and commits, and returns how many of the terminations and clearances did not take place.
   */
  static int run(
      Connection connection,
      Transactions transactions,
      Changes changes,
      Instant now,
      UUID lane,
      long batch)
      throws SQLException {
    Save save = new Save(now);
    save.pipeline.add(LANE, lane, batch);
    FirstSteps first = new FirstSteps(changes);
    first.add(save.pipeline);
    save.owners(first.otherOwners, changes);
    PromiseSave promises = new PromiseSave(save.pipeline, changes);
    promises.addTerms();
    save.requestIds(changes);
    save.claims(first.otherClaims, changes);
    save.items(changes, transactions);
    new VersionSave(save.pipeline, changes.versioned)
        .add(transactions, row -> save.owed += row.getBoolean(1) ? 1 : 0);
    promises.addRest(transactions, row -> save.owed += row.getBoolean(1) ? 1 : 0);
    transactions.commit(save.pipeline, changes.durable()).run(connection);
    return save.owed;
  }

  private void owners(List<Owner> owners, Changes changes) {
    if (!owners.isEmpty()) {
      pipeline.add(
          OWNERS,
          array(owners, Owner::id),
          array(owners, owner -> Rows.word(owner.state())),
          array(owners, Owner::xid),
          array(owners, Owner::steps),
          array(owners, Owner::hasIds),
          array(owners, Owner::heuristic),
          array(owners, Owner::deadline),
          array(owners, Owner::endedAt),
          array(owners, owner -> owner.kind().label()),
          array(owners, Owner::role),
          array(owners, Owner::cause),
          array(
              owners,
              owner ->
                  owner.traits().versioning() == null
                      ? null
                      : Rows.word(owner.traits().versioning())),
          array(owners, owner -> owner.sources().isEmpty() ? null : array(owner.sources())));
    }
    if (!changes.droppedOwners.isEmpty()) {
      pipeline.add(DROP_OWNERS, array(changes.droppedOwners));
    }
  }

  private void requestIds(Changes changes) {
    if (!changes.idsKept.isEmpty()) {
      pipeline.add(KEEP_REQUESTS, array(changes.idsKept));
    }
    if (!changes.idsFreed.isEmpty()) {
      pipeline.add(FREE_REQUESTS, array(changes.idsFreed));
    }
    if (!changes.idsDropped.isEmpty()) {
      pipeline.add(DROP_REQUESTS, array(changes.idsDropped));
    }
    changes.idsNoted.forEach(
        request -> pipeline.add(NOTE_REQUEST, String.join(",", request.results()), request.id()));
    List<RequestRecord> requests = changes.requests;
    if (!requests.isEmpty()) {
      pipeline.add(
          REQUESTS,
          array(requests, RequestRecord::id),
          array(requests, RequestRecord::fingerprint),
          array(requests, request -> String.join(",", request.results())),
          array(requests, RequestRecord::owner));
    }
  }

  private void claims(List<Claim> claims, Changes changes) {
    Set<Claim.Id> dropped = changes.droppedClaims;
    if (!dropped.isEmpty()) {
      pipeline.add(DROP_CLAIMS, Pipeline.claims(dropped));
    }
    if (!claims.isEmpty()) {
      pipeline.add(
          CLAIMS,
          array(claims, claim -> claim.id().owner()),
          array(claims, claim -> claim.id().item().column()),
          array(claims, claim -> claim.id().item().key()),
          array(claims, claim -> claim.hold().net()),
          array(claims, claim -> claim.hold().held()),
          array(claims, claim -> claim.hold().incoming()),
          array(claims, Claim::requestId),
          array(claims, Claim::due),
          array(claims, Claim::number),
          array(claims, Claim::role),
          array(claims, Rows::draws),
          array(claims, Claim::pin));
    }
    if (!changes.rescheduled.isEmpty()) {
      String owners = array(changes.rescheduled.keySet());
      pipeline.add(RESCHEDULE, owners, array(changes.rescheduled.values()), owners);
    }
    if (!changes.leftBehind.isEmpty()) {
      pipeline.add(LEFT_BEHIND, array(changes.leftBehind));
    }
  }

  private void items(Changes changes, Transactions transactions) {
    Collection<ItemState> items = changes.items.values();
    if (!items.isEmpty()) {
      pipeline.add(
          ITEMS,
          Pipeline.items(
              changes.items.keySet(),
              array(items, item -> item.sums().pending()),
              array(items, item -> item.sums().uncleared()),
              array(items, item -> item.sums().held()),
              array(items, item -> item.sums().incoming()),
              array(items, item -> item.sums().unterminated()),
              array(items, ItemState::retryAt)));
    }
    Collection<PinState> pins = changes.pins.values();
    if (!pins.isEmpty()) {
      pipeline.add(
          PINS,
          Pipeline.items(
              changes.pins.keySet(),
              array(pins, PinState::pinned),
              array(pins, PinState::since),
              array(pins, PinState::until)));
    }
    if (!changes.terminations.isEmpty()) {
      pipeline
          .add(TRIGGER_TIME)
          .query(TERMINATE, row -> owed = row.getInt(1), Pipeline.items(changes.terminations))
          .add(transactions.statementTimeout());
    }
    if (!changes.versions.isEmpty()) {
      versions(changes.versions);
    }
  }

  private void versions(List<Version> versions) {
    Map<ItemId, List<Version>> byItem = new LinkedHashMap<>();
    versions.forEach(
        version ->
            byItem.computeIfAbsent(version.item(), unused -> new ArrayList<>()).add(version));
    Collection<List<Version>> lists = byItem.values();
    pipeline.add(
        VERSIONS,
        Pipeline.items(
            byItem.keySet(),
            array(lists, list -> array(list, Version::delta)),
            array(lists, list -> array(list, Version::owner)),
            array(lists, list -> sparse(list, Version::requestId)),
            array(
                lists,
                list -> sparse(list, version -> version.at().equals(now) ? null : version.at())),
            array(lists, list -> sparse(list, version -> version.withheld() ? true : null))));
  }

  /** Null if every element is: unnest fills in what is missing. */
  private static @Nullable String sparse(
      List<Version> versions, Function<Version, @Nullable Object> field) {
    return versions.stream().allMatch(version -> field.apply(version) == null)
        ? null
        : array(versions, field);
  }
}
