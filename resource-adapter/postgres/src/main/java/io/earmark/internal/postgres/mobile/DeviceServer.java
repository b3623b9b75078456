package io.earmark.internal.postgres.mobile;

import io.earmark.Caller;
import io.earmark.EarmarkException;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.postgres.Queries;
import io.earmark.internal.postgres.Rows;
import io.earmark.internal.postgres.TableModels;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.wire.Protocol;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import javax.sql.DataSource;

/**
 * Serves devices from one database. It keeps nothing that a restart would miss, so any number can
 * share them.
 *
 * <p>The users' tables are read and written on connections of the application's role. A mobile
 * transaction is wholly Earmark's, so it needs no transaction manager: its writes, its record, its
 * events and its mark commit as one.
 */
public final class DeviceServer {

  private static final Logger LOG = System.getLogger("io.earmark");
  private static final long MODEL_AGE = TimeUnit.SECONDS.toNanos(10);
  private static final int MAX_KEPT = 1000;

  /**
   * After a lease's end, at the deadline, and meanwhile after a tenth of its age, from a second to
   * a minute.
   */
  private static final String DUE =
      """
      select t.*, d.principal, d.groups from earmark.device_transaction t join earmark.device d on d.id = t.device
      where t.state = 'waiting' and (t.deadline <= now()
        or abs(extract(epoch from now() - t.tried_at)) > least(60, greatest(1, extract(epoch from t.tried_at - t.arrived_at) / 10))
        or t.tried_at < (select ended_at from earmark.promise where ended_at > now() - interval '1 min' and kind = 'lease'
                         order by ended_at desc limit 1))
      order by t.arrived_at limit 10000""";

  private record Model(TableModel table, long at) {}

  final Engine engine;
  final Queries queries;
  final DataSource tables;
  private final Map<String, Model> models = new ConcurrentHashMap<>();
  private final Map<String, Program> programs = new ConcurrentHashMap<>();

  /**
   * A server.
   *
   * @param tables reaches the engine's database, and joins no other transaction
   */
  public DeviceServer(Engine engine, DataSource tables) {
    this.engine = engine;
    this.queries = Queries.of(engine, false);
    this.tables = tables;
  }

  /**
   * The server as a device of this caller sees it, for one call. It is refused unless a policy
   * names the caller's devices.
   */
  public Protocol serve(Caller caller, UUID device) {
    Grants grants = new Grants(this, caller);
    grants.requireAny();
    return new Visit(this, grants, device);
  }

  /** Runs again the waiting transactions whose time has come, the oldest first. */
  public void reevaluate(BooleanSupplier going) {
    record Due(UUID device, Caller caller, Protocol.Transaction sent) {}
    List<Due> all =
        queries.list(
            DUE,
            row ->
                new Due(
                    row.getObject("device", UUID.class),
                    Caller.of(
                        row.getString("principal"),
                        Rows.strings(row, "groups").toArray(String[]::new)),
                    new Protocol.Transaction(
                        row.getObject("id", UUID.class),
                        row.getLong("number"),
                        row.getString("program"),
                        row.getInt("version"),
                        Rows.texts(row, "arguments"),
                        null,
                        false,
                        null,
                        0)));
    for (Iterator<Due> each = all.iterator(); each.hasNext() && going.getAsBoolean(); ) {
      Due due = each.next();
      Grants grants = new Grants(this, due.caller());
      try (Line line = new Line(this, Registration.find(queries, due.device(), grants))) {
        new Runs(this, grants, line).again(due.sent());
      } catch (EarmarkException e) {
        LOG.log(
            Level.WARNING,
            "Mobile transaction "
                + due.sent().id()
                + " could not be run again yet: "
                + e.getMessage());
      }
    }
  }

  /** A table, as it was at most ten seconds ago. */
  TableModel table(String name) {
    Model known = models.get(name);
    return known == null || System.nanoTime() - known.at() > MODEL_AGE
        ? describe(name)
        : known.table();
  }

  /** A table as it is now, since a device will give guarantees by it. */
  TableModel describe(String name) {
    long now = System.nanoTime();
    TableModel table = new TableModels(queries).describe(name);
    bounded(models).put(name, new Model(table, now));
    return table;
  }

  /** The text of a version that is in force. */
  Optional<String> source(String name, int version) {
    return queries.first(
        "select source from earmark.program where name = ?::text collate \"C\" and version = ?::integer and removed_at is null",
        row -> row.getString(1),
        name,
        version);
  }

  Program parsed(String source) {
    return bounded(programs).computeIfAbsent(source, Program::parse);
  }

  private static <T> Map<String, T> bounded(Map<String, T> kept) {
    if (kept.size() >= MAX_KEPT) {
      kept.clear();
    }
    return kept;
  }
}
