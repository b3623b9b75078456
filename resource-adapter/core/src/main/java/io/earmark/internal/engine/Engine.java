package io.earmark.internal.engine;

import io.earmark.Caller;
import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.Definition;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.RefusedException;
import io.earmark.Request;
import io.earmark.Savepoint;
import io.earmark.internal.batch.Apply;
import io.earmark.internal.batch.CatchUp;
import io.earmark.internal.batch.Command;
import io.earmark.internal.batch.End;
import io.earmark.internal.batch.RequestId;
import io.earmark.internal.batch.Stance;
import io.earmark.internal.config.Settings;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.policy.Identity;
import io.earmark.internal.policy.Permissions;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.store.OwnConnection;
import io.earmark.internal.store.Registry;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import io.earmark.internal.worker.Workers;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.math.BigDecimal;
import java.sql.Connection;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Earmark on one database. It keeps nothing that a restart would miss, so any number of engines can
 * share a database. As a {@link Scope}, it commits each call by itself.
 */
public final class Engine implements Scope, AutoCloseable {

  private static final Logger LOG = System.getLogger("io.earmark");

  private static final long TERMINATION_PAUSE = TimeUnit.MILLISECONDS.toNanos(20);

  private final Store store;
  private final Settings settings;
  private final Workers workers;
  private final Catalog catalog;
  private final UUID firstId = UUID.randomUUID();
  private final Unvoted unvoted = new Unvoted();
  private final AtomicLong ids = new AtomicLong();

  private Engine(Store store, Settings settings) {
    this.store = store;
    this.settings = settings;
    this.workers = new Workers(store, settings);
    this.catalog = new Catalog(workers);
  }

  /** Starts an engine, whether or not the database is there yet. Each worker keeps its thread. */
  public static Engine start(Store store, Settings settings, Executor threads) {
    Engine engine = new Engine(store, settings);
    try {
      engine.workers.start(threads);
    } catch (RuntimeException e) {
      engine.close();
      throw e;
    }
    return engine;
  }

  /** Starts an engine on daemon threads of its own. */
  public static Engine start(Store store, Settings settings) {
    return start(store, settings, Engine::runOnDaemon);
  }

  /** Runs a worker where no container gives out threads. */
  public static void runOnDaemon(Runnable worker) {
    Thread thread = new Thread(worker, "earmark-worker");
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public Outcome submit(Request request) {
    return withLines(
            request, lines -> workers.submit(alone(request, lines), request.maxWait()).await())
        .outcome();
  }

  /** As {@link io.earmark.Earmark#commitAll}. */
  public List<CompletableFuture<Outcome>> commitAll(List<Request> requests) {
    return Bulk.send(this, requests);
  }

  /** A request that commits by itself. */
  Apply alone(Request request, List<Line> lines) {
    Stance stance = request.promise().map(Stance.NONE::using).orElse(Stance.NONE);
    return new Apply(newId(), lines, idOf(request, lines), null, stance);
  }

  @Override
  public Numbers read(String column, Key key) {
    return read(column, key, null, item -> null);
  }

  @Override
  public List<BigDecimal> pin(List<Cell> cells) {
    throw new EarmarkException(ErrorCode.WRONG_TRANSACTION, "Only a transaction can pin an item.");
  }

  @Override
  public Savepoint savepoint(@Nullable Connection connection) {
    throw new EarmarkException(
        ErrorCode.WRONG_TRANSACTION, "Only a transaction can have a savepoint.");
  }

  @Override
  public Engine engine() {
    return this;
  }

  @Override
  public <T> T inBranch(Function<Branch, T> work) {
    return Independent.run(
        new Branch(this, newId(), null, settings.transactionTimeout(), true), work);
  }

  @Override
  public UUID withholdTermination() {
    throw new EarmarkException(
        ErrorCode.WRONG_TRANSACTION, "Only a transaction can withhold its termination.");
  }

  /** As {@link io.earmark.Earmark#terminate}. */
  public boolean terminate(UUID transaction) {
    try {
      return lookUp(registry -> registry.release(transaction)) || terminateVersions(transaction);
    } catch (EarmarkException e) {
      throw e.code().isRefusal()
          ? new RefusedException(new Outcome.Refused(e.code(), e.reason(), List.of()))
          : e;
    }
  }

  private boolean terminateVersions(UUID transaction) {
    terminateVersions();
    return lookUp(registry -> registry.release(transaction));
  }

  /** Terminates the multiversion transactions that can be now. */
  public void terminateVersions() {
    run(new CatchUp(Set.of(), Set.of(), true));
  }

  /**
   * Applies the decisions so far to the bi-state tables, and says whether that was all. It never
   * fails: the sweeper does what is left.
   */
  public boolean terminateRows() {
    try {
      return workers.call(session -> session.biState().terminate());
    } catch (EarmarkException e) {
      LOG.log(Level.DEBUG, "A termination is left for later.", e);
      return false;
    }
  }

  /** Tables and columns by name. */
  public Catalog catalog() {
    return catalog;
  }

  /** As {@link io.earmark.Escrow#definition}. */
  public Definition definition(String column) {
    return lookUp(registry -> registry.definition(Catalog.checked(column)));
  }

  /** As {@link io.earmark.Earmark#roles}. */
  public List<String> roles() {
    return lookUp(Registry::roles);
  }

  /** An application's connection, once it has been seen to reach this database. */
  public OwnConnection borrow(Connection connection) {
    OwnConnection own = store.borrow(connection);
    if (!own.identity().equals(identity())) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION, "That connection reaches another database than Earmark's.");
    }
    return own;
  }

  @Override
  public void bind(Connection connection) {
    throw new EarmarkException(
        ErrorCode.WRONG_TRANSACTION, "A connection can only be bound inside a transaction.");
  }

  @Override
  public void use(Promise promise) {
    throw new EarmarkException(
        ErrorCode.WRONG_TRANSACTION,
        "Only a transaction can use a quota or lease. Outside one, see Request.using.");
  }

  @Override
  public void assume(String role, Caller caller) {
    throw new EarmarkException(
        ErrorCode.WRONG_TRANSACTION, "Only a transaction can assume a role.");
  }

  @Override
  public Desk desk(Caller caller) {
    return new Desk(this, null, caller);
  }

  /** Starts a branch. The database learns of it with its first grant. */
  public Branch begin(@Nullable String xid, Duration timeout) {
    return new Branch(this, newId(), xid, timeout, false);
  }

  /** Applies a verb to a branch that is known only by its id: for recovery, and for operators. */
  public Verdict end(Verb verb, UUID branch) {
    return run(End.of(verb, branch)).verdict();
  }

  /** The branch that has this xid. */
  public Optional<UUID> find(String xid) {
    return workers.call(session -> session.branch(xid));
  }

  /** The xids of the branches that are prepared, or forced and not yet forgotten. */
  public List<String> inDoubt() {
    return workers.call(Session::inDoubt);
  }

  /** The governed column with this name. */
  public Column column(String name) {
    return catalog.column(name);
  }

  /** Reads a key of any column's table, governed or not, as messages print it. */
  public Key parseKey(String column, String text) {
    return lookUp(registry -> registry.member(Catalog.checked(column))).table().key().parse(text);
  }

  /** Works on some items until their committed changes are in the users' rows, or time is up. */
  public boolean awaitTermination(Set<ItemId> items, Duration limit) {
    long deadline = System.nanoTime() + limit.toNanos();
    Set<ItemId> owed = new HashSet<>(items);
    while (true) {
      run(new CatchUp(Set.copyOf(owed), Set.of(), false));
      owed.removeIf(
          id ->
              workers
                  .call(session -> session.read(id, null))
                  .filter(item -> item.sums().unterminated() == 0)
                  .isPresent());
      if (owed.isEmpty() || deadline - System.nanoTime() <= 0) {
        return owed.isEmpty();
      }
      LockSupport.parkNanos(TERMINATION_PAUSE);
    }
  }

  /** Equal for two engines exactly if they reach the same database. */
  public String identity() {
    return workers.call(Session::identity);
  }

  /** The limits that it was started with. */
  public Settings settings() {
    return settings;
  }

  /** Whether its latest attempt to reach the database has failed. */
  public boolean isAway() {
    return workers.isAway();
  }

  /** The part of {@link #close} that does not wait, so that several engines can stop together. */
  public void beginStop() {
    workers.beginStop();
  }

  /** Finishes what is queued and stops. Open branches stay in the database. */
  @Override
  public void close() {
    workers.stop();
  }

  <T> T withLines(Request request, Function<List<Line>, T> call) {
    return catalog.fresh(
        request.changes().stream().map(Change::column), () -> call.apply(catalog.lines(request)));
  }

  <T> T fresh(Stream<String> columns, Supplier<T> call) {
    return catalog.fresh(columns, call);
  }

  static @Nullable RequestId idOf(Request request, List<Line> lines) {
    return request.id().map(text -> RequestId.of(text, lines)).orElse(null);
  }

  <R> R run(Command<R> command) {
    return workers.submit(command, Duration.ZERO).await();
  }

  /** Runs a look-up, or a write that is safe to repeat, on one of its own connections. */
  public <T> T call(Function<Session, T> work) {
    return workers.call(work);
  }

  <T> T lookUp(Function<Registry, T> question) {
    return workers.call(session -> question.apply(session.registry()));
  }

  /** What the policies give a caller now. */
  public Permissions permissions(Caller caller) {
    List<Policy> policies = lookUp(Registry::policies);
    return Permissions.of(policies, Identity.of(caller, policies));
  }

  void guard(String table) {
    lookUp(
        registry -> {
          registry.guard(table);
          return table;
        });
  }

  Numbers read(String name, Key key, @Nullable UUID reader, Function<ItemId, @Nullable Item> own) {
    return catalog.fresh(
        Stream.of(name),
        () -> {
          Column column = catalog.column(name);
          ItemId id = column.item(key);
          return Optional.ofNullable(own.apply(id))
              .or(() -> workers.call(session -> session.read(id, reader)))
              .orElseThrow(() -> Item.unknown(column, id.key(), reader != null))
              .numbers(column, id.key());
        });
  }

  /** Counts up from a random start: cheaper than a random id each, and kinder to the indexes. */
  UUID newId() {
    return new UUID(
        firstId.getMostSignificantBits(),
        firstId.getLeastSignificantBits() + ids.getAndIncrement());
  }

  Unvoted unvoted() {
    return unvoted;
  }

  Workers workers() {
    return workers;
  }

  Store store() {
    return store;
  }
}
