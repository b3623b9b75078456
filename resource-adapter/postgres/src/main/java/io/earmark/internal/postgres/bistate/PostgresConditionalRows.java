package io.earmark.internal.postgres.bistate;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.bistate.Answer;
import io.earmark.bistate.Changed;
import io.earmark.internal.condition.Outcomes;
import io.earmark.internal.condition.Participant;
import io.earmark.internal.condition.TooComplex;
import io.earmark.internal.condition.Waits;
import io.earmark.internal.query.Footprint;
import io.earmark.internal.query.Query;
import io.earmark.internal.query.Relation.Selection;
import io.earmark.internal.query.Write;
import io.earmark.internal.sql.StatementParser;
import io.earmark.internal.store.ConditionalRows;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One call on bi-state tables.
 *
 * <p>A branch locks what it reads, by patterns, and what it writes, by its versions, until it
 * votes. So the order of the votes is a serial order. From then on its versions' conditions stand
 * in for its locks.
 */
public final class PostgresConditionalRows implements ConditionalRows {

  private static final int MAX_ROUNDS = 4;
  private static final Changed NOTHING = new Changed(0, 0);

  private static final String IN_FOOTPRINT =
      "image @> any (array(select jsonb_object(pairs::text[]) from unnest(?::text[]) pairs))";

  private final Conversation db;
  private final AtomicReference<Forms> known;
  private @Nullable Seat seat;
  private @Nullable Scene scene;
  private @Nullable Changed repeated;

  /** On a connection, with what its server knows of the tables. */
  public PostgresConditionalRows(Conversation db, AtomicReference<Forms> known) {
    this.db = db;
    this.known = known;
  }

  @Override
  public Attempt<Changed> execute(Sql statement, boolean unique, Turn turn) {
    return attempt(
        true,
        () -> {
          Forms forms = forms();
          Write write = StatementParser.write(statement.text(), statement.values(), forms::heading);
          TableForm table = forms.table(write.table().heading().id());
          List<TableForm> written = new ArrayList<>(forms.linked(table));
          written.add(table);
          Scene entered = enter(forms, write.from().all(), written, turn);
          Seat own = requireNonNull(seat);
          Changed result =
              repeated != null ? repeated : new Writing(db, entered, write, own).run(unique);
          own.finish(result);
          return result;
        });
  }

  @Override
  public Attempt<Answer> query(Sql select, Wish wish, @Nullable Turn turn) {
    return attempt(
        false,
        () -> {
          Forms forms = forms();
          Query query = StatementParser.query(select.text(), select.values(), forms::heading);
          Scene entered = enter(forms, query.relation().selections(), List.of(), turn);
          Answer answer = new Reading(db, entered, query, wish).answer();
          if (seat == null) {
            db.commit();
          } else {
            seat.finish(NOTHING);
          }
          return answer;
        });
  }

  @Override
  public Attempt<Boolean> rewind(Turn turn) {
    return attempt(
        false,
        () -> {
          db.begin();
          Seat own = new Seat(db, turn, false);
          db.send();
          own.admit();
          own.rewind();
          own.finish(NOTHING);
          return true;
        });
  }

  @Override
  public boolean terminate() {
    return terminate(false);
  }

  /** Likewise. A patient one keeps its place in the queue while plain writers finish. */
  public boolean terminate(boolean patient) {
    return attempt(false, () -> new Termination(db, forms(), patient).run())
            instanceof Done<Boolean> done
        && done.result();
  }

  private Forms forms() {
    return requireNonNull(known.get());
  }

  /**
   * Works with what the server knows of the tables, which is verified once they are locked. What
   * fails before that is tried again if the catalog has changed.
   */
  private <T> T upToDate(Supplier<T> work) {
    for (int round = 1; ; round++) {
      Forms used = forms();
      try {
        return work.get();
      } catch (Forms.Outdated | EarmarkException | Conversation.Rejected e) {
        db.rollBack();
        if (scene != null || round == MAX_ROUNDS || isPassing(e)) {
          throw e;
        }
        boolean carried = e instanceof Forms.Outdated outdated && outdated.carry(db);
        Forms now = used.current(db);
        if (now.equals(used) && !carried) {
          throw e;
        }
        known.set(now);
      }
    }
  }

  private static boolean isPassing(RuntimeException e) {
    return e instanceof Conversation.Rejected rejected
        ? rejected.isLock()
        : e instanceof EarmarkException failure && failure.code() == ErrorCode.UNAVAILABLE;
  }

  /**
   * Takes a statement's gates and locks, if it has a turn, and reads the versions that it needs.
   */
  private Scene enter(
      Forms forms, Stream<Selection> selections, List<TableForm> written, @Nullable Turn turn) {
    Map<TableForm, Set<Map<String, String>>> patterns = new LinkedHashMap<>();
    Footprint.of(selections).forEach((id, all) -> patterns.put(forms.table(id), all));
    List<TableForm> tables = Stream.concat(patterns.keySet().stream(), written.stream()).toList();
    if (turn == null) {
      Gates.beginSnapshot(db, tables);
    } else {
      Gates.begin(db);
      Gates.enterTables(db, tables, false);
      seat = new Seat(db, turn, !written.isEmpty());
      patterns.forEach(seat::lock);
    }
    Runnable verification = forms.verification(db, tables);
    List<UUID> waiters = seat == null ? List.of() : seat.waiters();
    List<Participant> participants = Gates.participants(db);
    Map<Integer, List<Version>> versions = new HashMap<>();
    patterns.forEach(
        (table, all) ->
            versions.put(
                table.id(), Version.ofKeysWhere(db, table, IN_FOOTPRINT, Texts.pairs(all))));
    db.send();
    verification.run();
    tables.forEach(turn == null ? TableForm::requireFit : TableForm::requireGuarded);
    Scene entered =
        new Scene(forms, new Outcomes(participants, turn == null ? null : turn.branch()), versions);
    scene = entered;
    if (seat != null) {
      repeated = seat.admit();
      if (repeated == null) {
        InTheWay.behind(waits().ahead(waiters));
        patterns.keySet().forEach(table -> entered.requireVoted(table, entered.versions(table)));
      }
    }
    return entered;
  }

  private Waits waits() {
    Outcomes outcomes = requireNonNull(scene).outcomes;
    return new Waits(outcomes, requireNonNull(outcomes.participant(requireNonNull(seat).branch())));
  }

  private <T> Attempt<T> attempt(boolean writes, Supplier<T> work) {
    try {
      return new Done<>(upToDate(work));
    } catch (RuntimeException e) {
      db.rollBack();
      if (e instanceof InTheWay obstacle) {
        return blocked(obstacle);
      } else if (e instanceof Forms.Outdated) {
        return new Blocked<>("The tables' definitions keep changing.", null, List.of());
      } else if (e instanceof Conversation.Rejected rejected && rejected.isLock()) {
        return new Blocked<>(
            "A long statement has one of its tables, or an open transaction has written or locked"
                + " it, or one that shares a foreign key, by plain SQL. If that is this transaction,"
                + " call Earmark first.",
            null,
            List.of());
      }
      throw explained(e, writes);
    }
  }

  private RuntimeException explained(RuntimeException e, boolean writes) {
    if (e instanceof TooComplex && scene != null) {
      return scene.outcomes.refusal(
          ErrorCode.IN_DOUBT,
          "The statement has too many outcomes: " + e.getMessage() + ".",
          scene.outcomes.all());
    } else if (!(e instanceof Conversation.Rejected rejected)) {
      return e;
    } else if (writes && rejected.isData() && scene != null) {
      // PostgreSQL does not say which row it was.
      return scene.outcomes.refusal(
          ErrorCode.CONSTRAINT, "Cannot write that: " + e.getMessage() + ".", scene.conditions());
    }
    return new EarmarkException(
        ErrorCode.BAD_STATEMENT, "PostgreSQL cannot run the statement: " + e.getMessage() + ".");
  }

  private <T> Attempt<T> blocked(InTheWay obstacle) {
    Outcomes outcomes = requireNonNull(scene).outcomes;
    Seat own = requireNonNull(seat);
    String reason = String.valueOf(obstacle.getMessage());
    List<Participant> blockers =
        obstacle.branches().stream()
            .flatMap(id -> Stream.ofNullable(outcomes.participant(id)))
            .toList();
    List<UUID> lapsed =
        blockers.stream()
            .filter(other -> !other.deadline().isAfter(own.now()))
            .map(Participant::id)
            .toList();
    if (lapsed.isEmpty() && !obstacle.isQueued() && waits().mustGiveWay(obstacle.branches())) {
      throw new RefusedException(
          new Outcome.Refused(
              ErrorCode.LOST,
              reason + " That is a deadlock. Roll back, and try again.",
              List.of(),
              blockers.stream().map(Outcomes::conflict).toList()));
    }
    own.waitFor(obstacle);
    return new Blocked<>(reason, lapsed.isEmpty() ? obstacle.branches().get(0) : null, lapsed);
  }
}
