package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.internal.batch.RowAccess;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.multiversion.Write;
import io.earmark.internal.store.Shape;
import io.earmark.multiversion.LongTransaction;
import io.earmark.multiversion.VersionedRow;
import io.earmark.multiversion.VersionedTable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The API for one multiversion table. An update or delete locks, is checked against what it found,
 * and then writes.
 */
public final class RowCalls implements VersionedTable {
  private final Scopes scopes;
  private final String name;
  private final @Nullable LongTransaction transaction;

  /** Each call goes to the scope that is current then, unless there is a long transaction. */
  public RowCalls(Scopes scopes, String name, @Nullable LongTransaction transaction) {
    this.scopes = scopes;
    this.name = name;
    this.transaction = transaction;
  }

  @Override
  public List<String> keyColumns() {
    return scopes.in(scope -> scope.engine().catalog().versioned(name).key().columns());
  }

  @Override
  public Optional<VersionedRow> read(Object key) {
    return run(call -> call.lock(call.spell(key), false));
  }

  @Override
  public Optional<VersionedRow> readForUpdate(Object key) {
    return run(call -> call.lock(call.spell(key), true));
  }

  @Override
  public VersionedRow insert(Map<String, ? extends @Nullable Object> values) {
    return run(
        call -> {
          Write write = call.check(null, Images.of(call.table, values));
          return call.write(call.spell(call.table.key().parse(requireNonNull(write.key()))), write)
              .orElseThrow();
        });
  }

  @Override
  public Optional<VersionedRow> update(Object key, Map<String, ? extends @Nullable Object> values) {
    return run(
        call -> {
          String row = call.spell(key);
          Map<String, @Nullable String> changes = Images.of(call.table, values);
          if (call.lock(row, true).isEmpty()) {
            return Optional.empty();
          }
          Write write = call.check(call.image(), changes);
          if (!row.equals(write.key())) {
            throw new EarmarkException(
                ErrorCode.BAD_REQUEST,
                "An update cannot change a row's key. Delete the row and insert another.");
          }
          return call.write(row, write);
        });
  }

  @Override
  public boolean delete(Object key) {
    return run(
        call -> {
          String row = call.spell(key);
          return call.lock(row, true).isPresent()
              && call.write(row, call.check(call.image(), null)).isEmpty();
        });
  }

  private <T> T run(Function<Call, T> work) {
    LongTransaction own = transaction;
    return scopes.in(
        scope -> {
          Engine engine = scope.engine();
          Shape table = engine.catalog().versioned(name);
          try {
            return own != null
                ? work.apply(new Call(engine, table, Sitting.of(engine, own)))
                : scope.inBranch(branch -> work.apply(new Call(engine, table, branch.sitting())));
          } catch (EarmarkException e) {
            if (e.code() == ErrorCode.UNKNOWN_TABLE || e.code() == ErrorCode.UNKNOWN_COLUMN) {
              engine.catalog().forget(name);
            }
            throw e;
          }
        });
  }

  /** The steps of one call. */
  private static final class Call {
    final Shape table;
    private final Engine engine;
    private final Sitting sitting;
    private RowAccess.@Nullable Result latest;

    Call(Engine engine, Shape table, Sitting sitting) {
      this.engine = engine;
      this.table = table;
      this.sitting = sitting;
    }

    String spell(Object key) {
      return table.key().spell(Key.from(key));
    }

    @Nullable Map<String, @Nullable String> image() {
      return requireNonNull(latest).image();
    }

    Optional<VersionedRow> lock(String key, boolean toWrite) {
      return access(key, toWrite, null);
    }

    Optional<VersionedRow> write(String key, Write write) {
      return access(key, true, write);
    }

    Write check(
        @Nullable Map<String, @Nullable String> was,
        @Nullable Map<String, @Nullable String> changes) {
      try {
        return engine.lookUp(registry -> registry.check(table.versioned(), was, changes));
      } catch (EarmarkException e) {
        throw e.code() == ErrorCode.CONSTRAINT ? broken(e.reason()) : e;
      }
    }

    private Optional<VersionedRow> access(String key, boolean toWrite, @Nullable Write write) {
      String row = table.name() + "[" + key + "]";
      int after = latest == null ? 0 : latest.step();
      RowAccess.Result result =
          sitting.access(
              seat ->
                  new RowAccess(
                      seat, new ItemId(-table.versioned(), key), row, toWrite, write, after));
      latest = result;
      if (result.fault() != null) {
        throw broken("Cannot write " + row + ": " + result.fault() + ".");
      }
      return Images.row(table, key, result);
    }

    private static RefusedException broken(String reason) {
      return new RefusedException(new Outcome.Refused(ErrorCode.CONSTRAINT, reason, List.of()));
    }
  }
}
