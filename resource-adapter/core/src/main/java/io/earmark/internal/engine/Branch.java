package io.earmark.internal.engine;

import io.earmark.Caller;
import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.Request;
import io.earmark.Savepoint;
import io.earmark.internal.batch.Amend;
import io.earmark.internal.batch.Apply;
import io.earmark.internal.batch.Command;
import io.earmark.internal.batch.Pin;
import io.earmark.internal.batch.RequestId;
import io.earmark.internal.batch.Stance;
import io.earmark.internal.batch.Step;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.policy.Permissions;
import io.earmark.internal.role.Role;
import io.earmark.internal.store.OwnConnection;
import io.earmark.internal.store.RequestRecord;
import java.math.BigDecimal;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One transaction's work on one database, from the side of the server that runs it.
 *
 * <p>The database has the truth. This only counts the grants and remembers the items, so that a
 * vote can check them and the end can settle them in its own batch. Its calls run one at a time.
 */
public final class Branch implements Scope {

  private static final String ROLLED_BACK = "it has been rolled back";

  static final String ENDING = "it is already ending";

  private final Engine engine;
  private final UUID id;
  private final @Nullable String xid;
  private final Steps steps;
  private final Tab tab = new Tab();
  private final Binding binding;
  private final Savepoints savepoints;
  private final BranchSitting sitting;
  private final BranchStatements statements;
  private final Ending ending;
  private Stance stance;

  Branch(Engine engine, UUID id, @Nullable String xid, Duration timeout, boolean independent) {
    this.engine = engine;
    this.id = id;
    this.xid = xid;
    this.steps = new Steps(engine.workers(), timeout);
    this.binding = new Binding(engine, id, independent);
    this.savepoints = new Savepoints(this, tab, steps, binding);
    this.sitting = new BranchSitting(this, tab, steps);
    this.statements = new BranchStatements(this, tab, steps);
    this.ending = new Ending(this, tab, steps, savepoints);
    this.stance = Stance.of(id, steps::timeLeft);
  }

  /** Its name in the database and on the command line. */
  public UUID id() {
    return id;
  }

  @Override
  public Engine engine() {
    return engine;
  }

  @Override
  public <T> T inBranch(Function<Branch, T> work) {
    return work.apply(this);
  }

  @Override
  public Outcome submit(Request request) {
    return submit(request, null);
  }

  /**
   * As {@link #submit(Request)}, as part of the request that has {@linkplain #take taken} this id.
   */
  public synchronized Outcome submit(Request request, @Nullable String label) {
    Stance next =
        request
            .promise()
            .map(stance::using)
            .orElse(stance)
            .preferring(request.promise().orElse(null));
    return engine.withLines(
        request,
        lines ->
            apply(lines, Engine.idOf(request, lines), label, next, request.maxWait()).outcome());
  }

  /** Takes a request id for several steps, or gives the results of the request that had it. */
  public synchronized Optional<List<String>> take(RequestId request) {
    Apply.Result result = apply(List.of(), request, null, stance, Duration.ZERO);
    return result.outcome().orThrow() instanceof Outcome.AlreadyDone
        ? Optional.of(result.earlier())
        : Optional.empty();
  }

  /** Records what a repeat of a request whose id it has {@linkplain #take taken} is to be told. */
  public synchronized void note(RequestId request, List<String> results) {
    RequestRecord noted = new RequestRecord(request.id(), request.fingerprint(), results, id);
    steps.await(
        new Amend(Map.of(), Set.of(), Set.of(), Map.of(), noted, step(Set.of(), null), stance),
        Duration.ZERO);
    steps.granted();
  }

  @Override
  public synchronized void use(Promise promise) {
    steps.requireAlive();
    if (!stance.sources().contains(promise)) {
      apply(List.of(), null, null, stance.using(promise), Duration.ZERO).outcome().orThrow();
    }
  }

  @Override
  public synchronized void assume(String name, Caller caller) {
    steps.requireAlive();
    Role had = stance.role();
    if (had != null && !had.name().equals(name)) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION, "This transaction has the role " + had.name() + " already.");
    }
    Role role = engine.lookUp(registry -> registry.role(Catalog.checked(name)));
    Permissions permissions = engine.permissions(caller);
    permissions.requireRole(name);
    Stance next = stance.assuming(role, permissions.identity().describe());
    if (steps.count() > 0) {
      apply(List.of(), null, null, next, Duration.ZERO).outcome().orThrow();
    }
    stance = next;
  }

  @Override
  public synchronized List<BigDecimal> pin(List<Cell> cells) {
    return engine.fresh(
        cells.stream().map(Cell::column), () -> pinLines(engine.catalog().lines(cells)));
  }

  private List<BigDecimal> pinLines(List<Line> lines) {
    Pin pin = new Pin(lines, step(itemsOf(lines), null), stance);
    List<BigDecimal> values = steps.await(pin, Duration.ZERO);
    steps.granted();
    tab.pinned(pin.items());
    return values;
  }

  @Override
  public Desk desk(Caller caller) {
    return new Desk(engine, this, caller);
  }

  /** Its part in multiversion transactions. */
  public BranchSitting sitting() {
    return sitting;
  }

  @Override
  public UUID withholdTermination() {
    return sitting.withhold();
  }

  BranchStatements biState() {
    return statements;
  }

  /** Makes sure that the database knows of it. */
  synchronized void introduce() {
    if (steps.count() == 0) {
      apply(List.of(), null, null, stance, Duration.ZERO).outcome().orThrow();
    }
  }

  synchronized Stance stance() {
    return stance;
  }

  /** How long until its time-out, unless it can only roll back. */
  Duration timeLeftAlive() {
    steps.requireAlive();
    return timeLeft().plusMillis(1);
  }

  /** Runs a grant for which it lends its role. Its end then ends the wait. */
  synchronized <R> R lendRole(Command<R> command) {
    steps.requireAlive();
    return steps.await(command, Duration.ZERO);
  }

  private Apply.Result apply(
      List<Line> lines,
      @Nullable RequestId request,
      @Nullable String label,
      Stance next,
      Duration maxWait) {
    Step step = step(itemsOf(lines), label);
    if (tab.enrolment.withheld()
        && lines.stream()
            .anyMatch(
                line -> line.kind() == Change.Kind.ADD && step.own().containsKey(line.item()))) {
      throw BranchSitting.directAdd();
    }
    Apply.Result result = steps.await(new Apply(id, lines, request, step, next), maxWait);
    if (result.outcome() instanceof Outcome.Granted) {
      steps.granted();
      tab.granted(result, request == null ? null : request.id());
      boolean newSource = next.sources().size() > stance.sources().size();
      stance = stance.like(next);
      steps.vital(
          "a change on its own connection",
          () -> {
            binding.present(newSource ? stance.sources() : List.of());
            binding.shift(result.direct(), request == null ? label : request.id());
          });
    }
    return result;
  }

  private static Set<ItemId> itemsOf(List<Line> lines) {
    return lines.stream().map(Line::item).collect(Collectors.toSet());
  }

  Step step(Set<ItemId> items, @Nullable String label) {
    steps.requireAlive();
    tab.requireRoom(items);
    return new Step(
        xid,
        steps.count(),
        binding.written(items),
        binding.transaction(),
        tab.keep(items),
        tab.claimsNothing(),
        label);
  }

  @Override
  public synchronized Savepoint savepoint(@Nullable Connection connection) {
    return mark(connection == null ? null : binding.checked(connection));
  }

  /** A savepoint that also covers this connection, if one is given. */
  public synchronized Savepoint mark(@Nullable OwnConnection connection) {
    return savepoints.set(connection);
  }

  @Override
  public synchronized Numbers read(String column, Key key) {
    steps.requireAlive();
    return engine.read(column, key, id, this::written);
  }

  private @Nullable Item written(ItemId item) {
    Item found = binding.written(Set.of(item)).get(item);
    return found == null ? null : new Item(found.cell(), found.sums(), tab.hold(item));
  }

  @Override
  public synchronized void bind(Connection connection) {
    steps.requireAlive();
    binding.swap(binding.checked(connection));
    binding.present(stance.sources());
  }

  /** Does work that writes on a connection, which is bound meanwhile. */
  public synchronized <T> T writing(Connection connection, Function<OwnConnection, T> work) {
    steps.requireAlive();
    if (tab.marks().stream().anyMatch(mark -> mark.connection == null)) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "An open savepoint could not undo what this writes. Make it with savepoint(connection).");
    }
    OwnConnection own = binding.checked(connection);
    OwnConnection had = binding.swap(own);
    try {
      binding.present(stance.sources());
      return work.apply(own);
    } finally {
      binding.swap(had);
    }
  }

  /** Stops it from taking another step, and ends a request's wait. The first reason is reported. */
  public void doom(String why) {
    steps.doom(why);
  }

  /** Why it can only roll back, if that is so. */
  public Optional<String> doomed() {
    return steps.doomed();
  }

  /** Whether a commit and a rollback would come to the same. */
  public synchronized boolean isReadOnly() {
    return tab.isReadOnly() && stance.sources().isEmpty();
  }

  /** How long until its time-out; negative once that has passed. */
  public Duration timeLeft() {
    return steps.timeLeft();
  }

  /** Applies a verb. A prepare is recorded under the xid given here. */
  public Verdict end(Verb verb, @Nullable String preparedXid) {
    doom(verb == Verb.ROLLBACK ? ROLLED_BACK : ENDING);
    return ending.send(verb, preparedXid);
  }

  /** Ends its savepoints, as any vote does, and returns the items on which it must have a claim. */
  synchronized Set<ItemId> beforeMark() {
    steps.requireAlive();
    steps.vital("the end of a savepoint", savepoints::releaseAll);
    return tab.holds().keySet();
  }

  synchronized int steps() {
    return steps.count();
  }

  synchronized boolean isVersioned() {
    return tab.enrolment.party() != null;
  }

  /** Why the latest verb got this verdict, as a clause: who preempted it, or which lease ended. */
  public String reasonFor(Verdict verdict) {
    return ending.reasonFor(verdict);
  }

  /**
   * Rolls back a branch unless it has voted, without waiting. If the database is away, the attempt
   * goes on until the branch's time-out, which frees the holds in any case.
   */
  public void abandon() {
    doom(ROLLED_BACK);
    ending.abandon();
  }
}
