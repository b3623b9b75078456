package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.Caller;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.Request;
import io.earmark.internal.batch.Apply;
import io.earmark.internal.batch.Command;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.batch.End;
import io.earmark.internal.batch.RequestId;
import io.earmark.internal.batch.Stance;
import io.earmark.internal.batch.Step;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Ruling;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.policy.Permissions;
import io.earmark.internal.role.Role;
import io.earmark.internal.store.OwnConnection;
import io.earmark.internal.worker.Ticket;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.math.BigDecimal;
import java.sql.Connection;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One transaction's work on one database, from the side of the server that runs it.
 *
 * <p>The database has the truth. This only counts the grants, so that a vote can tell whether all
 * of them are still there, and remembers the items, so that the end can settle them in its own
 * batch. Its calls run one at a time.
 */
public final class Branch implements Scope {

  private static final Logger LOG = System.getLogger("io.earmark");

  private static final String ROLLED_BACK = "it has been rolled back";

  private final Engine engine;
  private final UUID id;
  private final @Nullable String xid;
  private final long deadline;
  private final Map<ItemId, BigDecimal> nets = new HashMap<>();
  private Stance stance;
  private int steps;
  private boolean hasIds;
  private boolean unsure;
  private @Nullable OwnConnection own;
  private volatile @Nullable Ruling ruling;
  private volatile @Nullable String doom;
  private volatile @Nullable Ticket<?> waiting;

  Branch(Engine engine, @Nullable String xid, Duration timeout) {
    this.engine = engine;
    this.id = engine.newId();
    this.stance = Stance.of(id, this::timeLeft);
    this.xid = xid;
    this.deadline = System.nanoTime() + timeout.toNanos();
  }

  /** Its name in the database and on the command line. */
  public UUID id() {
    return id;
  }

  @Override
  public synchronized Outcome submit(Request request) {
    Stance next = request.promise().map(stance::using).orElse(stance);
    return engine.withLines(
        request,
        lines ->
            step(
                lines,
                Engine.idOf(request, lines),
                next,
                request.promise().orElse(null),
                request.maxWait()));
  }

  @Override
  public synchronized void use(Promise promise) {
    requireAlive();
    if (!stance.sources().contains(promise)) {
      step(List.of(), null, stance.using(promise), null, Duration.ZERO).orThrow();
    }
  }

  @Override
  public synchronized void assume(String name, Caller caller) {
    requireAlive();
    Role had = stance.role();
    if (had != null && !had.name().equals(name)) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION, "This transaction has the role " + had.name() + " already.");
    }
    Role role = engine.lookUp(registry -> registry.role(Catalog.checked(name)));
    Permissions permissions = engine.permissions(caller);
    permissions.requireRole(name);
    Stance next = stance.assuming(role, permissions.identity().describe());
    if (steps > 0) {
      step(List.of(), null, next, null, Duration.ZERO).orThrow();
    }
    stance = next;
  }

  @Override
  public Desk desk(Caller caller) {
    return new Desk(engine, this, caller);
  }

  synchronized Stance stance() {
    return stance;
  }

  /** How long until its time-out, unless it can only roll back. */
  Duration timeLeftAlive() {
    requireAlive();
    return timeLeft().plusMillis(1);
  }

  private Outcome step(
      List<Line> lines,
      @Nullable RequestId requestId,
      Stance next,
      @Nullable Promise named,
      Duration maxWait) {
    requireAlive();
    Set<ItemId> items = lines.stream().map(Line::item).collect(Collectors.toSet());
    if (nets.size() + items.stream().filter(item -> !nets.containsKey(item)).count()
        > Request.MAX_CHANGES) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A transaction changes at most " + Request.MAX_CHANGES + " items.");
    }
    Map<ItemId, Item> written = own == null || items.isEmpty() ? Map.of() : own.written(items);
    Step step = new Step(xid, steps, written, own != null);
    Apply.Result result =
        await(new Apply(id, lines, requestId, step, next.preferring(named)), maxWait);
    if (result.outcome() instanceof Outcome.Granted) {
      steps++;
      hasIds |= requestId != null;
      boolean newSource = next.sources().size() > stance.sources().size();
      stance = next;
      result.deltas().forEach((item, delta) -> nets.merge(item, delta, BigDecimal::add));
      result
          .deltas()
          .keySet()
          .forEach(
              item -> nets.computeIfPresent(item, (same, net) -> net.signum() == 0 ? null : net));
      if (newSource || !result.direct().isEmpty()) {
        onOwnConnection(newSource, result.direct(), requestId == null ? null : requestId.id());
      }
    }
    return result.outcome();
  }

  /** Runs a grant for which it lends its role. Its end then ends the wait. */
  synchronized <R> R lendRole(Command<R> command) {
    requireAlive();
    return await(command, Duration.ZERO);
  }

  private <R> R await(Command<R> command, Duration maxWait) {
    Duration left = timeLeft();
    Ticket<R> ticket =
        engine.workers().submit(command, maxWait.compareTo(left) < 0 ? maxWait : left);
    waiting = ticket;
    cancelIfDoomed();
    try {
      return ticket.await();
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.OUTCOME_UNKNOWN) {
        unsure = true;
        doom("the outcome of one of its requests is unknown");
      } else if (e instanceof Doomed doomed) {
        doom(doomed.why());
      }
      throw e;
    } finally {
      waiting = null;
    }
  }

  private void onOwnConnection(
      boolean newSource, Map<ItemId, BigDecimal> direct, @Nullable String requestId) {
    try {
      if (newSource) {
        presentLeases();
      }
      if (!direct.isEmpty()) {
        requireNonNull(own).shift(direct, id, requestId);
      }
    } catch (RuntimeException e) {
      doom("a change on its own connection failed");
      throw e;
    }
  }

  /** Lets the bound connection, if there is one, past the guards of the leases that it uses. */
  private void presentLeases() {
    OwnConnection connection = own;
    List<UUID> leases =
        stance.sources().stream().filter(LeaseHandle.class::isInstance).map(Promise::id).toList();
    if (connection != null && !leases.isEmpty()) {
      connection.present(
          engine.lookUp(registry -> registry.tokens(leases, connection.transaction())));
    }
  }

  @Override
  public synchronized Numbers read(String column, Key key) {
    requireAlive();
    return engine.read(column, key, id, this::written);
  }

  private @Nullable Item written(ItemId item) {
    Item found = own == null ? null : own.written(Set.of(item)).get(item);
    BigDecimal net = nets.getOrDefault(item, BigDecimal.ZERO);
    return found == null ? null : new Item(found.cell(), found.sums(), Hold.of(net));
  }

  @Override
  public synchronized void bind(Connection connection) {
    requireAlive();
    OwnConnection candidate = engine.store().borrow(connection);
    if (!candidate.identity().equals(engine.identity())) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION, "That connection reaches another database than Earmark's.");
    }
    if (!candidate.pin()) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "That connection commits each statement by itself. Bind one that is in this transaction.");
    }
    own = candidate;
    presentLeases();
  }

  /** Stops it from taking another step, and ends a request's wait. The first reason is reported. */
  public void doom(String why) {
    if (doom == null) {
      doom = why;
    }
    cancelIfDoomed();
  }

  private void cancelIfDoomed() {
    Ticket<?> ticket = waiting;
    String why = doom;
    if (ticket != null && why != null) {
      ticket.cancel(new Doomed(why));
    }
  }

  /** Why it can only roll back, if that is so. */
  public Optional<String> doomed() {
    return Optional.ofNullable(doom);
  }

  /** Whether a commit and a rollback would come to the same. */
  public synchronized boolean isReadOnly() {
    return !hasIds && nets.isEmpty() && stance.sources().isEmpty();
  }

  /** How long until its time-out; negative once that has passed. */
  public Duration timeLeft() {
    return Duration.ofNanos(deadline - System.nanoTime());
  }

  /** Applies a verb. A prepare is recorded under the xid given here. */
  public Verdict end(Verb verb, @Nullable String preparedXid) {
    doom(verb == Verb.ROLLBACK ? ROLLED_BACK : "it is already ending");
    return send(verb, preparedXid);
  }

  /** Why the latest verb got this verdict, as a clause: who preempted it, or which lease ended. */
  public String reasonFor(Verdict verdict) {
    Ruling latest = ruling;
    return latest != null && latest.verdict() == verdict ? latest.reason() : verdict.reason();
  }

  private synchronized Verdict send(Verb verb, @Nullable String preparedXid) {
    if (steps == 0 && !unsure) {
      return Verdict.DONE;
    }
    Ruling answer = engine.run(command(verb, preparedXid));
    ruling = answer;
    Verdict verdict = answer.verdict();
    if (verdict == Verdict.UNKNOWN && (verb == Verb.PREPARE || verb == Verb.COMMIT_ONE_PHASE)) {
      return timeLeft().isNegative() ? Verdict.TIMED_OUT : Verdict.LOST;
    }
    return verdict;
  }

  /**
   * Rolls back a branch unless it has voted, without waiting. If the database is away, the attempt
   * goes on until the branch's time-out, which frees the holds in any case.
   */
  public void abandon() {
    doom(ROLLED_BACK);
    sendAbandon();
  }

  private synchronized void sendAbandon() {
    Duration left = timeLeft();
    if ((steps > 0 || unsure) && !left.isNegative()) {
      try {
        engine.workers().submit(command(Verb.ABANDON, null), left);
      } catch (EarmarkException e) {
        LOG.log(Level.DEBUG, "A branch is left to its time-out.", e);
      }
    }
  }

  private End command(Verb verb, @Nullable String preparedXid) {
    return new End(verb, id, steps, preparedXid, new HashMap<>(nets));
  }

  private void requireAlive() {
    if (timeLeft().isNegative()) {
      doom(Verdict.TIMED_OUT.reason());
    }
    String why = doom;
    if (why != null) {
      throw new Doomed(why);
    }
  }
}
