package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.condition.Diagrams.NEVER;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import io.earmark.ErrorCode;
import io.earmark.bistate.Changed;
import io.earmark.internal.condition.Diagrams;
import io.earmark.internal.condition.Peak;
import io.earmark.internal.condition.Term;
import io.earmark.internal.postgres.bistate.Version.Stored;
import io.earmark.internal.query.Quoting;
import io.earmark.internal.query.Write;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Runs an INSERT, UPDATE or DELETE: it stores versions under its branch's part, and checks them.
 */
final class Writing {

  /** The most versions of one table, all of which one termination may have to hold. */
  static final int MAX_VERSIONS = 100_000;

  private static final String COUNT =
      "select count(*) from earmark.bi_version where table_id = ?::integer";

  private static final String INSERT =
      """
      insert into earmark.bi_version (table_id, key, present, image, condition, parts)
      select %1$d, key, present, jsonb_object(%2$s, image::text[]) - case when present then '{}' else array[%3$s]::text[] end,
             condition, parts::bigint[]
      from unnest(?::text[], ?::boolean[], ?::text[], ?::text[], ?::text[]) w (key, present, image, condition, parts)""";

  private static final String READERS =
      """
      with l as materialized (select * from earmark.bi_live_lock where table_id = ?::integer and owner <> ?::uuid)
      select distinct owner from l, unnest(?::text[]) wanted,
        lateral (select * from earmark.bi_version where table_id = ?::integer and key = wanted offset 0) v
      where exists (select from l) and present and image @> pattern""";

  private final Conversation db;
  private final Scene scene;
  private final Write write;
  private final TableForm table;
  private final Seat seat;
  private final Diagrams diagrams;
  private final Map<String, KeyVersions> keys = new LinkedHashMap<>();

  Writing(Conversation db, Scene scene, Write write, Seat seat) {
    this.db = db;
    this.scene = scene;
    this.write = write;
    this.table = scene.forms.table(write.table().heading().id());
    this.seat = seat;
    this.diagrams = scene.outcomes.diagrams();
  }

  Changed run(boolean unique) {
    List<Change> changes = new Evaluation(db, scene, write, table).changes();
    if (changes.isEmpty()) {
      return new Changed(0, 0);
    }
    Changed count = count(changes, unique);
    want(changes.get(0).becomes());
    load(changes);
    for (Change change : changes) {
      if (change.was() != null) {
        versionsOf(change.was()).remove(change);
      }
    }
    for (Change change : changes) {
      Change.Row row = change.becomes();
      int clash = row == null ? NEVER : versionsOf(row).add(row.image(), change.condition());
      if (row != null && clash != NEVER) {
        throw Constraints.broken(
            scene.outcomes, table, "the primary key [" + row.key() + "] is taken", clash);
      }
    }
    keys.forEach((key, versions) -> versions.requireSmall(table, key));
    save();
    new Constraints(db, scene, table, changes).check();
    return count;
  }

  private Changed count(List<Change> changes, boolean unique) {
    List<Term> ones =
        changes.stream().map(change -> new Term(change.condition(), BigDecimal.ONE)).toList();
    Changed count =
        new Changed(
            -Peak.of(diagrams, Term.negated(ones)).value().longValue(),
            Peak.of(diagrams, ones).value().longValue());
    if (unique && !count.isUnique()) {
      throw scene.outcomes.refusal(
          ErrorCode.IN_DOUBT,
          "It would change %d to %d rows, depending on transactions in doubt."
              .formatted(count.least(), count.most()),
          ones.stream().map(Term::condition).toList());
    }
    return count;
  }

  /** If it must wait, later readers of this row are to wait behind it. */
  private void want(Change.@Nullable Row row) {
    if (row != null) {
      Map<String, @Nullable String> image = new HashMap<>();
      for (int i = 0; i < row.image().size(); i++) {
        image.put(table.columns().get(i).name(), row.image().get(i));
      }
      seat.want(table, image);
    }
  }

  private KeyVersions versionsOf(Change.Row row) {
    return requireNonNull(keys.get(row.key()));
  }

  private void load(List<Change> changes) {
    List<Long> parts = requireNonNull(scene.outcomes.participant(seat.branch())).parts();
    int part = diagrams.commits(parts.get(parts.size() - 1));
    Map<String, List<Version>> read = byKey(scene.versions(table));
    Map<String, List<@Nullable String>> unread = new LinkedHashMap<>();
    for (Change change : changes) {
      Change.Row was = change.was();
      if (was != null) {
        keys.computeIfAbsent(
            was.key(),
            key ->
                new KeyVersions(
                    scene, read.getOrDefault(key, List.of()), was.image(), was.image(), part));
      }
    }
    for (Change change : changes) {
      Change.Row row = change.becomes();
      if (row != null && !keys.containsKey(row.key())) {
        unread.put(row.key(), row.image());
      }
    }
    if (!unread.isEmpty()) {
      loadNew(unread, part);
    }
  }

  /** Reads the keys that the statement only adds to. */
  private void loadNew(Map<String, List<@Nullable String>> rows, int part) {
    List<Version> versions = Version.ofKeys(db, table, List.copyOf(rows.keySet()));
    Map<String, List<@Nullable String>> own = new HashMap<>();
    db.list(
        """
        select w.key, %s as image from unnest(?::text[], ?::text[]) w (key, image),
          lateral (select %s from (select jsonb_object(%s, w.image::text[]) as image) v) k,
          lateral (select * from only %s r where %s offset 0) r"""
            .formatted(
                table.texts("r"),
                table.versionKey(),
                Version.names(table),
                table.sql(),
                table.sameKey("k", "r")),
        row -> own.put(row.getString("key"), Version.image(row, "image")) == null,
        rows.keySet(),
        rows.values().stream().map(Texts::array).toList());
    scene.requireVoted(table, versions);
    Map<String, List<Version>> stored = byKey(versions);
    rows.forEach(
        (key, image) ->
            keys.put(
                key,
                new KeyVersions(
                    scene, stored.getOrDefault(key, List.of()), image, own.get(key), part)));
  }

  private static Map<String, List<Version>> byKey(List<Version> versions) {
    return versions.stream().collect(groupingBy(Version::key));
  }

  private record Added(String key, boolean present, String image, Stored stored) {}

  private void save() {
    Map<Long, Stored> restated = new LinkedHashMap<>();
    List<Added> added = new ArrayList<>();
    keys.forEach(
        (key, versions) -> {
          for (KeyVersions.Draft draft : versions.changed()) {
            if (draft.id != 0 && (draft.condition != draft.had || draft.had == NEVER)) {
              restated.put(draft.id, Stored.of(diagrams, draft.condition));
            } else if (draft.id == 0 && draft.condition != NEVER) {
              List<@Nullable String> image = draft.image;
              added.add(
                  new Added(
                      key,
                      image != null,
                      Texts.array(image == null ? versions.sample() : image),
                      Stored.of(diagrams, draft.condition)));
            }
          }
        });
    Version.restate(db, restated);
    db.tell(
        INSERT.formatted(
            table.id(),
            Version.names(table),
            table.each(column -> !column.inKey(), column -> Quoting.text(column.name()))),
        added.stream().map(Added::key).toList(),
        added.stream().map(Added::present).toList(),
        added.stream().map(Added::image).toList(),
        added.stream().map(one -> one.stored.condition()).toList(),
        added.stream().map(one -> one.stored.parts()).toList());
    List<Long> stored = new ArrayList<>();
    db.ask(stored, COUNT, row -> row.getLong(1), table.id());
    lockUndone();
    List<String> changed =
        keys.keySet().stream()
            .filter(key -> !requireNonNull(keys.get(key)).changed().isEmpty())
            .toList();
    InTheWay.unless(
        db.list(
            READERS,
            row -> row.getObject(1, UUID.class),
            table.id(),
            seat.branch(),
            changed,
            table.id()),
        "read",
        table);
    if (stored.get(0) > MAX_VERSIONS) {
      throw scene.outcomes.refusal(
          ErrorCode.IN_DOUBT,
          "Table %s would have more than %d versions. Change fewer rows in one transaction."
              .formatted(table.heading().name(), MAX_VERSIONS),
          scene.outcomes.all());
    }
  }

  /** A key that the branch has inserted and deleted again has no version to keep it free. */
  private void lockUndone() {
    List<Map<String, String>> patterns = new ArrayList<>();
    for (KeyVersions versions : keys.values()) {
      if (versions.isUndone()) {
        Map<String, String> key = new HashMap<>();
        for (int i = 0; i < table.columns().size(); i++) {
          if (table.columns().get(i).inKey()) {
            key.put(table.columns().get(i).name(), requireNonNull(versions.sample().get(i)));
          }
        }
        patterns.add(key);
      }
    }
    if (!patterns.isEmpty()) {
      seat.lock(table, patterns);
    }
  }
}
