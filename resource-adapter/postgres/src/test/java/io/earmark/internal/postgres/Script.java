package io.earmark.internal.postgres;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.Conflict;
import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.multiversion.VersionedRow;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Plays a history in the paper's notation, one step after another. T1 is the oldest transaction.
 * Those that are open at the end commit, oldest first, and all are let terminate.
 *
 * <pre>
 * r1(x) w1(x) u1(x)       a read, a blind write, a read and then a write
 * i1(x) d1(x)             an insert, a delete
 *   ... sees 2 committed  finds T2's version, which is own, committed or terminated
 *   ... sees nothing      finds no row
 *   ... waits 2           is blocked by T2
 *   ... loses 2           is rejected in favour of T2, and then cannot commit
 * 1 resumes [sees ...]    T1's blocked step completes
 * c1 a1                   a commit, a rollback
 * h1                      a commit whose termination is held until t1
 * t1, t1 waits            lets T1 terminate: it does, or it cannot yet
 * table x1 y0             who wrote these rows of the table
 * </pre>
 */
final class Script {
  private static final Pattern ACCESS = Pattern.compile("([rwuid])(\\d)\\((\\w)\\) ?(.*)");
  private static final Pattern ENDING = Pattern.compile("([caht])(\\d)( waits)?");
  private static final Pattern RESUMES = Pattern.compile("(\\d) resumes ?(.*)");

  private final History history;
  private final List<Witness> all = new ArrayList<>();
  private final List<Witness> open = new ArrayList<>();
  private final Map<Witness, UUID> held = new HashMap<>();
  private final Map<Witness, CompletableFuture<Optional<VersionedRow>>> blocked = new HashMap<>();

  private Script(History history) {
    this.history = history;
  }

  static void play(History history, String text) {
    Script script = new Script(history);
    for (String step : text.strip().split("\\s*[;\\n]\\s*", -1)) {
      try {
        script.step(step);
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError("At '%s' of: %s%n%s".formatted(step, text, e), e);
      }
    }
    assertThat(script.blocked).as("steps that never resumed").isEmpty();
    script.open.forEach(Witness::commit);
    script.held.values().forEach(history.engine(0)::terminate);
  }

  private void step(String step) {
    Matcher access = ACCESS.matcher(step);
    Matcher ending = ENDING.matcher(step);
    Matcher resumes = RESUMES.matcher(step);
    if (access.matches()) {
      Witness who = transaction(access.group(2));
      access(who, () -> call(who, access.group(1), history.key(access.group(3))), access.group(4));
    } else if (ending.matches()) {
      end(transaction(ending.group(2)), ending.group(1), ending.group(3) != null);
    } else if (resumes.matches()) {
      expect(
          blocked.remove(transaction(resumes.group(1))).orTimeout(30, SECONDS).join(),
          resumes.group(2));
    } else {
      assertThat(step).startsWith("table ");
      String[] rows = step.substring("table ".length()).split(" ", -1);
      await().pollInSameThread().untilAsserted(() -> assertThat(history.stored()).contains(rows));
    }
  }

  /** A first call gives a transaction its timestamp, so each makes one after all older ones. */
  private Witness transaction(String digit) {
    int number = Integer.parseInt(digit);
    while (all.size() < number) {
      Witness next = history.begin(all.size() + 1);
      next.read(history.key("unused"));
      all.add(next);
      open.add(next);
    }
    return all.get(number - 1);
  }

  private static Optional<VersionedRow> call(Witness who, String operation, String key) {
    return switch (operation) {
      case "r" -> who.read(key);
      case "w" -> who.update(key);
      case "u" -> who.read(key).flatMap(unused -> who.update(key));
      case "i" -> who.insert(key);
      default -> who.delete(key);
    };
  }

  private void access(Witness who, Supplier<Optional<VersionedRow>> call, String outcome) {
    if (outcome.startsWith("waits ")) {
      String query =
          "select count(*) from earmark.mv_transaction where id = '%s' and waits_for = '%s'"
              .formatted(who.branch.id(), other(outcome));
      CompletableFuture<Optional<VersionedRow>> result = Shop.inBackground(call);
      await().until(() -> result.isDone() || history.db.number(query) == 1);
      assertThat(result).isNotDone();
      blocked.put(who, result);
    } else if (outcome.startsWith("loses ")) {
      RefusedException loss = catchThrowableOfType(RefusedException.class, call::get);
      assertThat(loss).isNotNull();
      assertThat(loss.code()).isEqualTo(ErrorCode.LOST);
      assertThat(loss.conflicts()).map(Conflict::owner).containsExactly(other(outcome));
      assertThat(who.branch.end(Verb.COMMIT_ONE_PHASE, null)).isNotEqualTo(Verdict.DONE);
      open.remove(who);
    } else {
      expect(call.get(), outcome);
    }
  }

  private String other(String outcome) {
    return transaction(outcome.substring(outcome.indexOf(' ') + 1)).branch.id().toString();
  }

  private static void expect(Optional<VersionedRow> row, String outcome) {
    if (outcome.isEmpty()) {
      assertThat(row).isPresent();
    } else {
      assertThat("sees " + row.map(Script::describe).orElse("nothing")).isEqualTo(outcome);
    }
  }

  private static String describe(VersionedRow row) {
    return Witness.writerOf(Witness.valueOf(row))
        + " "
        + row.state().name().toLowerCase(Locale.ROOT);
  }

  private void end(Witness who, String operation, boolean waits) {
    open.remove(who);
    switch (operation) {
      case "c" -> who.commit();
      case "a" -> Shop.rollBack(who.branch);
      case "h" -> {
        held.put(who, who.branch.withholdTermination());
        who.commit();
      }
      default -> {
        if (waits) {
          assertThat(history.engine(0).terminate(held.get(who))).as("terminated").isFalse();
        } else {
          // A sweeper may be terminating it at this moment.
          await().pollInSameThread().until(() -> history.engine(0).terminate(held.get(who)));
        }
      }
    }
  }
}
