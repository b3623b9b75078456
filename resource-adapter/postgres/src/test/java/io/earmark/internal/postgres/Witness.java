package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.SerializationGraph.Read;
import io.earmark.internal.postgres.SerializationGraph.Step;
import io.earmark.internal.postgres.SerializationGraph.Transaction;
import io.earmark.internal.postgres.SerializationGraph.Write;
import io.earmark.multiversion.VersionedRow;
import io.earmark.multiversion.VersionedTable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A transaction that notes what it sees and writes. Each value that it writes carries its number.
 */
final class Witness {
  private static final int VALUES = 100;

  final Branch branch;
  private final int number;
  private final VersionedTable table;
  private final List<Step> steps = new ArrayList<>();
  private int writes;
  private boolean committed;

  Witness(int number, Engine engine, String table) {
    this.number = number;
    this.branch = engine.begin(null, Duration.ofMinutes(2));
    this.table = Library.table(branch, table);
  }

  /** The number of the transaction that wrote a value. */
  static int writerOf(int value) {
    return value / VALUES;
  }

  static int valueOf(VersionedRow row) {
    return row.number("n").intValueExact();
  }

  Optional<VersionedRow> read(String key) {
    return saw(key, table.read(key));
  }

  Optional<VersionedRow> readForUpdate(String key) {
    return saw(key, table.readForUpdate(key));
  }

  /** A blind write, which learns only whether the row is there. */
  Optional<VersionedRow> update(String key) {
    int value = nextValue();
    Optional<VersionedRow> row = table.update(key, Map.of("n", value));
    steps.add(new Read(key, row.isPresent() ? Read.PRESENT : Read.ABSENT));
    if (row.isPresent()) {
      steps.add(new Write(key, value));
    }
    return row;
  }

  /** Empty if there is such a row already. */
  Optional<VersionedRow> insert(String key) {
    int value = nextValue();
    try {
      VersionedRow row = table.insert(Map.of("id", key, "n", value));
      steps.addAll(List.of(new Read(key, Read.ABSENT), new Write(key, value)));
      return Optional.of(row);
    } catch (RefusedException e) {
      if (e.code() != ErrorCode.CONSTRAINT) {
        throw e;
      }
      steps.add(new Read(key, Read.PRESENT));
      return Optional.empty();
    }
  }

  /** Reads first, since a deletion is known by the value that it removes. */
  Optional<VersionedRow> delete(String key) {
    Optional<VersionedRow> row = read(key);
    assertThat(table.delete(key))
        .as("whether T%d found %s again", number, key)
        .isEqualTo(row.isPresent());
    row.ifPresent(gone -> steps.add(new Write(key, -valueOf(gone))));
    return row;
  }

  void commit() {
    committed(branch.end(Verb.COMMIT_ONE_PHASE, null));
  }

  /** Notes the answer to a commit, which must have succeeded. */
  void committed(Verdict verdict) {
    assertThat(verdict).as("the commit of T%d", number).isEqualTo(Verdict.DONE);
    committed = true;
  }

  Transaction testimony() {
    return new Transaction("T" + number, committed, List.copyOf(steps));
  }

  private int nextValue() {
    return number * VALUES + ++writes;
  }

  private Optional<VersionedRow> saw(String key, Optional<VersionedRow> row) {
    steps.add(new Read(key, row.map(Witness::valueOf).orElse(Read.ABSENT)));
    return row;
  }
}
