package io.earmark.internal.postgres.mobile;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.MarkedBranch;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.postgres.SqlErrors;
import io.earmark.internal.program.Failure;
import io.earmark.internal.program.Interpreter;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.Statement;
import io.earmark.internal.program.Type;
import io.earmark.internal.store.CommitMark;
import io.earmark.internal.store.OwnRows;
import io.earmark.internal.wire.Protocol;
import io.earmark.internal.wire.Protocol.Answer;
import io.earmark.internal.wire.Protocol.State;
import io.earmark.internal.wire.Protocol.Transaction;
import java.security.SecureRandom;
import java.sql.SQLException;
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
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a device's transactions, each once and in their order.
 *
 * <p>What is wrong with a transaction fails it for good, and those behind it go on. What is wrong
 * with the server, such as a lock, an outage or a missing privilege, fails the call, and the device
 * sends it again.
 */
final class Runs {

  private static final int ATTEMPTS = 3;
  private static final long FOR_A_CALL = TimeUnit.SECONDS.toNanos(10);
  private static final Duration FOR_A_RUN = Duration.ofMinutes(1);
  private static final String TOO_SLOW = "57014";
  private static final String DENIED = "42501";

  /** Every statement reads, and to lock a row takes the right to update it. */
  private static final String PRIVILEGES =
      """
      select has_table_privilege(t, 'select') and has_table_privilege(t, verb) and (not locks or has_table_privilege(t, 'update'))
      from (values (?::text, ?::text, ?::boolean)) w (t, verb, locks)""";

  private static final SecureRandom CHANCE = new SecureRandom();

  private final DeviceServer server;
  private final Grants grants;
  private final Line line;
  private final OwnRows rows;
  private final Set<ItemId> changed = new HashSet<>();
  private final Map<List<Object>, Optional<String>> sources = new HashMap<>();

  Runs(DeviceServer server, Grants grants, Line line) {
    this.server = server;
    this.grants = grants;
    this.line = line;
    this.rows = server.engine.borrow(line.connection).rows();
  }

  Protocol.Answers all(Protocol.Batch batch) {
    long start = System.nanoTime();
    List<Answer> answers = new ArrayList<>();
    for (Transaction sent : batch.transactions()) {
      if (!answers.isEmpty() && System.nanoTime() - start > FOR_A_CALL) {
        break;
      }
      try {
        answers.add(patiently(() -> first(sent, batch.answered())));
      } catch (EarmarkException e) {
        if (answers.isEmpty()) {
          throw e;
        }
        // The device gets the answers so far, and meets this with its next call.
        break;
      }
    }
    if (!changed.isEmpty()) {
      // So that the rows which the device reads next have its own takes in them.
      server.engine.awaitTermination(changed, Duration.ofMillis(200));
    }
    return new Protocol.Answers(answers);
  }

  private Answer first(Transaction sent, long answered) {
    Line.Turn turn = line.enter(sent.id(), false);
    long next = Math.max(turn.last(), answered) + 1;
    if (turn.answer() != null) {
      return turn.answer();
    } else if (sent.number() <= turn.forgotten()) {
      return new Answer(
          sent.id(),
          State.FORGOTTEN,
          List.of(),
          "It is older than the server's records, so it may have run before, and was not run now.");
    } else if (sent.number() > next) {
      throw new EarmarkException(
          ErrorCode.OUT_OF_ORDER,
          "Transaction %d is out of order: number %d has not arrived."
              .formatted(sent.number(), next));
    }
    return run(sent, Objects.equals(sent.lease(), turn.lease()) ? turn.lease() : null);
  }

  /** Runs one that waits, unless another gateway has ended it meanwhile. */
  void again(Transaction sent) {
    patiently(
        () -> {
          Answer had = line.enter(sent.id(), false).answer();
          return Optional.ofNullable(had)
              .filter(answer -> answer.state() == State.WAITING)
              .map(waiting -> run(sent, null));
        });
  }

  private static <T> T patiently(Supplier<T> attempt) {
    for (int tries = 1; ; tries++) {
      try {
        return attempt.get();
      } catch (EarmarkException e) {
        boolean raced = e.code() == ErrorCode.BUSY || e.code() == ErrorCode.TRANSACTION_ENDED;
        if (!raced || tries == ATTEMPTS) {
          throw raced
              ? new EarmarkException(
                  ErrorCode.BUSY, "The transaction met a lock, and has not run yet.", e)
              : e;
        }
      }
    }
  }

  private Answer run(Transaction sent, @Nullable UUID offered) {
    MarkedBranch marked =
        new MarkedBranch(
            server.engine, new UUID(line.device.branchPrefix(), CHANCE.nextLong()), FOR_A_RUN);
    boolean committed = false;
    try {
      UUID lease = offered != null && uses(marked.branch(), offered) ? offered : null;
      String late =
          sent.path() != null && lease == null
              ? "Its lease had ended, so it ran with no guarantee."
              : null;
      line.execute("savepoint program");
      Answer answer;
      List<List<@Nullable String>> notifications = List.of();
      try {
        Interpreter.Ending ending = interpret(sent, marked.branch(), lease);
        answer =
            new Answer(
                sent.id(),
                ending.commit() ? State.COMMITTED : State.ROLLED_BACK,
                ending.results(),
                late);
        notifications = ending.notifications();
      } catch (Failure e) {
        answer =
            new Answer(
                sent.id(),
                State.FAILED,
                List.of(),
                late == null ? e.sentence() : e.sentence() + " " + late);
      } catch (EarmarkException e) {
        answer =
            new Answer(sent.id(), State.FAILED, List.of(), lasting(e, sent).orElseThrow(() -> e));
      }
      boolean kept = answer.state() == State.COMMITTED;
      if (!kept) {
        line.execute("rollback to savepoint program");
      }
      State state = line.record(sent, answer, notifications);
      if (kept && marked.needsMark() && marked.mark(line.connection) != CommitMark.Result.WRITTEN) {
        throw new EarmarkException(
            ErrorCode.BAD_CONFIGURATION,
            "The gateway's data source gave a connection that cannot commit a mark.");
      }
      line.commit();
      committed = kept;
      return new Answer(sent.id(), state, answer.results(), answer.reason());
    } finally {
      if (committed) {
        marked.committed();
      } else {
        // A mark whose commit went unanswered has the branch's lock, and this cannot undo it.
        line.abandon();
        marked.rolledBack();
      }
    }
  }

  /**
   * Why a transaction has failed for good, if an error is of its own making. Row-level security and
   * triggers refuse with the code of a missing privilege. One that is too slow would be so again,
   * but a guarantee is not given up for that.
   */
  private Optional<String> lasting(EarmarkException error, Transaction sent) {
    if (!(error.getCause() instanceof SQLException cause)) {
      return Optional.empty();
    }
    String state = String.valueOf(cause.getSQLState());
    boolean own =
        (state.equals(TOO_SLOW) && sent.path() == null)
            || (state.equals(DENIED) && hasItsPrivileges(sent));
    return own
        ? Optional.of("The database refuses it: " + SqlErrors.message(cause) + ".")
        : Optional.empty();
  }

  private boolean hasItsPrivileges(Transaction sent) {
    line.execute("rollback to savepoint program");
    return program(sent)
        .body()
        .all()
        .filter(Statement.OnTable.class::isInstance)
        .map(Statement.OnTable.class::cast)
        .allMatch(
            statement -> {
              String table = Names.qualified(statement.table().name());
              String verb = statement.getClass().getSimpleName();
              boolean locks = statement instanceof Statement.Delete;
              return line.list(PRIVILEGES, row -> row.getBoolean(1), List.of(table, verb, locks))
                  .get(0);
            });
  }

  private Program program(Transaction sent) {
    return sources
        .computeIfAbsent(
            List.of(sent.program(), sent.version()),
            unused -> server.source(sent.program(), sent.version()))
        .map(server::parsed)
        .orElseThrow(
            () ->
                new Failure(
                    "version %d of %s does not exist, or has been removed"
                        .formatted(sent.version(), sent.program())));
  }

  private static boolean uses(Branch branch, UUID lease) {
    try {
      branch.use(new LeaseHandle(lease));
      return true;
    } catch (EarmarkException e) {
      if (e.code() != ErrorCode.ENDED && e.code() != ErrorCode.UNKNOWN_CLAIM) {
        throw e;
      }
      return false;
    }
  }

  private Interpreter.Ending interpret(Transaction sent, Branch branch, @Nullable UUID lease) {
    if (!grants.mayRun(sent.program())) {
      throw new Failure(
          "no policy lets " + grants.principal + " run " + Type.shown(sent.program()));
    }
    Program program = program(sent);
    Reading reading =
        new Reading(server, line, program, branch, lease, lease == null ? null : sent.path());
    ServerWorld world = new ServerWorld(server, line, reading, branch, rows, changed);
    world.bind(program, lease != null && sent.writesReserved());
    Interpreter.Ending ending =
        Interpreter.run(program, sent.arguments(), sent.id(), grants.principal, world);
    if (ending.commit()) {
      world.checkDeferred();
    }
    return ending;
  }
}
