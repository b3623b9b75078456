package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.Terms;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.sql.PredicateParser;
import io.earmark.internal.wire.Protocol;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A device on its file. Whatever it gives back, it stops counting on first. */
public final class LocalDevice implements Device {

  static final Logger LOG = System.getLogger("io.earmark");

  /** After a failure, so that each transaction does not wait for a network that is not there. */
  private static final Duration QUIET = Duration.ofSeconds(30);

  /** As in {@link Device.Builder}. */
  public record Options(int maxRows, Duration margin, @Nullable Duration syncEvery) {

    /** The defaults. */
    public static final Options DEFAULT = new Options(100_000, Duration.ofMinutes(1), null);

    /** Checks them. */
    public Options {
      if (maxRows < 0 || margin.isNegative() || (syncEvery != null && syncEvery.toMillis() < 1)) {
        throw new EarmarkException(
            ErrorCode.BAD_CONFIGURATION,
            "maxRows and the margin cannot be negative, and syncEvery is at least 1 ms.");
      }
    }
  }

  private final DeviceFile file;
  private final UUID id;
  private final Protocol server;
  private final Uptime uptime;
  private final Options options;
  private final Catalog catalog;
  private final Purse purse;
  private final Holdings holdings;
  private final Cache cache;
  private final Queue queue;
  private final Evaluation evaluation;
  private final Sender sender;
  private final Refresh refresh;
  private final TopUps topUps;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(LocalDevice::daemon);
  private volatile boolean offline;
  private Uptime.@Nullable Reading failedAt;

  private LocalDevice(
      DeviceFile file, Function<UUID, Protocol> link, Uptime uptime, Options options) {
    this.file = file;
    this.id = file.setting("id", UUID.class).orElseThrow();
    this.server = link.apply(id);
    this.uptime = uptime;
    this.options = options;
    catalog = new Catalog(file);
    purse = new Purse(file);
    holdings = new Holdings(file, catalog, purse);
    cache = new Cache(file, catalog);
    queue = new Queue(file);
    evaluation = new Evaluation(catalog, purse, cache, queue);
    sender = new Sender(file, server, queue, purse, evaluation);
    refresh = new Refresh(file, server, catalog, purse, cache, uptime, options.maxRows());
    topUps = new TopUps(file, server, purse, refresh);
  }

  /** Opens one that reaches its server by any means. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task handles its own failures.
  public static Device open(
      Path path, Function<UUID, Protocol> link, Uptime uptime, Options options) {
    LocalDevice device = new LocalDevice(new DeviceFile(path), link, uptime, options);
    Duration pause = options.syncEvery();
    if (pause != null) {
      device.timer.scheduleWithFixedDelay(
          () -> quietly(device::sync), 0, pause.toMillis(), TimeUnit.MILLISECONDS);
    }
    return device;
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task, "earmark-sync");
    thread.setDaemon(true);
    return thread;
  }

  private static void quietly(Runnable contact) {
    try {
      contact.run();
    } catch (EarmarkException e) {
      LOG.log(
          e.code() == ErrorCode.UNAVAILABLE || e.code() == ErrorCode.CLOSED
              ? Level.DEBUG
              : Level.WARNING,
          "The device could not sync: " + e.getMessage());
    }
  }

  @Override
  public UUID id() {
    return id;
  }

  @Override
  public synchronized Receipt submit(Call call) {
    List<Receipt> made = new ArrayList<>();
    file.durably(() -> made.add(evaluation.submit(call, timeLeft().isPresent())));
    Receipt receipt = made.get(0);
    Uptime.Reading failed = failedAt;
    if (!offline
        && (failed == null || uptime.now().since(failed).orElse(QUIET).compareTo(QUIET) >= 0)) {
      boolean sends = receipt.fate() == Receipt.Fate.QUEUED;
      boolean simple = receipt.certain() && queue.first() == receipt.number();
      if (sends || topUps.areDue()) {
        quietly(() -> online(welcome -> catchUp(welcome, simple)));
      }
    }
    return receipt.fate() == Receipt.Fate.DECLINED
        ? receipt
        : queue.receipts(receipt.number() - 1, 1).get(0);
  }

  /**
   * After one certain transaction that has committed, the device knows all that a refresh would
   * tell it of its reservations.
   */
  private int catchUp(Protocol.Welcome welcome, boolean simple) {
    long first = queue.first();
    int ended = sender.send(false);
    if (!simple
        || purse.hasDoubts()
        || queue.receipts(first - 1, 1).get(0).promiseBroken()
        || topUps.areDue()) {
      topUps.run(welcome, refresh.run(welcome, false));
    }
    return ended;
  }

  @Override
  public synchronized int sync() {
    return online(this::everything);
  }

  private int everything(Protocol.Welcome welcome) {
    int ended = sender.send(true);
    topUps.run(welcome, refresh.run(welcome, true));
    return ended;
  }

  private <T> T online(Function<Protocol.Welcome, T> work) {
    if (offline) {
      throw new EarmarkException(ErrorCode.UNAVAILABLE, "This device has been set offline.");
    }
    failedAt = uptime.now();
    try {
      Protocol.Welcome welcome = server.hello();
      if (welcome.last() > queue.sent()) {
        LOG.log(
            Level.WARNING,
            "This device's file is an old copy: the server has transactions that it does not know of.");
        file.durably(
            () -> {
              queue.noteSent(welcome.last());
              purse.tables().forEach(table -> purse.doubt(Purse.Doubt.whole(table)));
            });
      }
      T result = work.apply(welcome);
      failedAt = null;
      return result;
    } catch (EarmarkException e) {
      failedAt = e.code().isRefusal() || e.code().isBadInput() ? null : uptime.now();
      throw e;
    }
  }

  /**
   * Changes something on the server between two refreshes. The first gives the stamp, and the
   * tables to check names by.
   */
  private void changing(LongConsumer change) {
    online(
        welcome -> {
          sender.send(true);
          change.accept(
              refresh.run(
                  welcome,
                  !catalog
                      .welcome()
                      .map(
                          had ->
                              had.readable().equals(welcome.readable())
                                  && had.programs().equals(welcome.programs()))
                      .orElse(false)));
          topUps.run(welcome, refresh.run(welcome, true));
          return welcome;
        });
  }

  @Override
  public void setOffline(boolean offline) {
    this.offline = offline;
    synchronized (this) {
      failedAt = null;
    }
  }

  @Override
  public synchronized void cache(
      String table, List<String> columns, String predicate, Object... values) {
    changing(
        stamp -> {
          TableModel model = catalog.table(Names.table(table));
          PredicateParser.Parsed parsed = model.predicate(predicate, List.of(values));
          List<String> names =
              columns.stream().map(column -> Names.columnOf(model.name() + "." + column)).toList();
          List<String> readable = catalog.readable(model.name());
          if (readable.isEmpty()
              || !readable.containsAll(names)
              || !readable.containsAll(parsed.predicate().columns())) {
            throw new EarmarkException(
                ErrorCode.NOT_PERMITTED,
                "Of " + model.name() + ", this device may only read the columns " + readable + ".");
          }
          file.durably(
              () -> {
                file.update(
                    "delete from chosen where tbl = ? and predicate = ? and not slot",
                    model.name(),
                    parsed.text());
                file.update(
                    "insert into chosen (tbl, predicate, columns, slot) values (?, ?, ?, false)",
                    model.name(),
                    parsed.text(),
                    Json.write(names));
              });
        });
  }

  @Override
  public synchronized void uncache(String table) {
    file.durably(
        () -> file.update("delete from chosen where tbl = ? and not slot", Names.table(table)));
  }

  @Override
  public synchronized List<Map<String, @Nullable Object>> rows(
      View view, String table, String predicate, Object... values) {
    TableModel model = catalog.table(Names.table(table));
    List<Map<String, @Nullable Object>> rows = new ArrayList<>();
    file.atomically(
        () ->
            rows.addAll(
                new Lookup(cache, model, model.predicate(predicate, List.of(values)).predicate())
                    .rows(view)));
    return rows;
  }

  @Override
  public synchronized void lease(Duration duration) {
    Protocol.Term term = new Protocol.Term(Terms.lasting(duration).duration().toMillis());
    // Before the queue, so that a transaction which is held up does not cost those behind it their
    // guarantees.
    online(
        welcome -> {
          server.prolong(term);
          return everything(welcome);
        });
  }

  @Override
  public synchronized Optional<Duration> timeLeft() {
    return purse.timeLeft(uptime, options.margin());
  }

  @Override
  public synchronized void reserve(Reservation... reservations) {
    changing(
        stamp ->
            server.reserve(
                new Protocol.Wishes(
                    stamp, Stream.of(reservations).map(holdings::wish).toList(), false)));
  }

  @Override
  public synchronized void keep(String column, Object key, BigDecimal low, BigDecimal high) {
    holdings.keep(column, key, low, high);
  }

  @Override
  public synchronized List<Reserved> reservations() {
    return holdings.all();
  }

  @Override
  public synchronized void cancel(ReservationId reservation) {
    changing(
        stamp -> {
          if (purse.lease().filter(lease -> lease.id().equals(reservation.promise())).isPresent()) {
            file.durably(
                () -> {
                  purse.all().stream()
                      .filter(
                          held ->
                              held.number() == reservation.number()
                                  && held.kind() == Reservation.Kind.ESCROW)
                      .forEach(purse::stopKeeping);
                  purse.remove(reservation.number());
                });
            server.cancel(stamp, reservation.number());
          }
        });
  }

  @Override
  public synchronized void release() {
    changing(
        stamp -> {
          file.durably(
              () -> {
                purse.clear();
                purse.stopKeeping();
              });
          server.release(stamp);
        });
  }

  @Override
  public synchronized int queued() {
    return queue.count(Receipt.Fate.QUEUED);
  }

  @Override
  public synchronized List<Receipt> receipts(long after, int limit) {
    return queue.receipts(after, Math.max(limit, 0));
  }

  @Override
  public synchronized List<String> programs() {
    return catalog.names().stream()
        .map(name -> catalog.program(name).program().signature())
        .toList();
  }

  @Override
  public synchronized void close() {
    timer.shutdown();
    file.close();
  }
}
