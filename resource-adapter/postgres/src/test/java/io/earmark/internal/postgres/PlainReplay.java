package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.bistate.Answer;
import io.earmark.bistate.Changed;
import io.earmark.bistate.PossibleRow;
import io.earmark.bistate.Span;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;

/**
 * Replays what Earmark was asked on ordinary tables, once for each outcome: the committed
 * transactions in sequence, and nothing of the others. Earmark's answers must fit every one.
 */
final class PlainReplay {

  /** Something that Earmark did, to be done again in each outcome. */
  abstract static class Event {
    final String sql;

    Event(String sql) {
      this.sql = sql;
    }

    abstract void replay(PlainReplay plain) throws SQLException;

    /** Checks what can only be told from all outcomes together. */
    void conclude() {}
  }

  /** A transaction that was left prepared, or else committed at once. */
  record Transaction(UUID id, List<Event> events, boolean inDoubt) {}

  record Decision(UUID id, boolean commit) {}

  private final Connection connection;
  private final String violation;
  private final List<Object> story;
  private final Set<UUID> committed = new HashSet<>();
  private final Set<UUID> undecided = new HashSet<>();

  PlainReplay(Connection connection, String violation, List<Object> story) {
    this.connection = connection;
    this.violation = violation;
    this.story = story;
  }

  void run() throws SQLException {
    from(0);
    for (Object step : story) {
      if (step instanceof Transaction transaction) {
        transaction.events().forEach(Event::conclude);
      } else if (step instanceof Event event) {
        event.conclude();
      }
    }
  }

  private void from(int place) throws SQLException {
    if (place == story.size()) {
      return;
    } else if (story.get(place) instanceof Event event) {
      event.replay(this);
      from(place + 1);
    } else if (story.get(place) instanceof Transaction transaction) {
      fork(transaction, place);
    } else if (story.get(place) instanceof Decision decision
        && committed.contains(decision.id()) == decision.commit()) {
      undecided.remove(decision.id());
      from(place + 1);
      undecided.add(decision.id());
    }
  }

  private void fork(Transaction transaction, int place) throws SQLException {
    Savepoint before = connection.setSavepoint();
    for (Event event : transaction.events()) {
      event.replay(this);
    }
    if (transaction.inDoubt()) {
      undecided.add(transaction.id());
    }
    committed.add(transaction.id());
    from(place + 1);
    committed.remove(transaction.id());
    connection.rollback(before);
    if (transaction.inDoubt()) {
      from(place + 1);
      undecided.remove(transaction.id());
    }
    connection.releaseSavepoint(before);
  }

  private List<List<String>> rows(String sql) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet found = statement.executeQuery(sql)) {
      List<List<String>> rows = new ArrayList<>();
      while (found.next()) {
        List<String> row = new ArrayList<>();
        for (int i = 1; i <= found.getMetaData().getColumnCount(); i++) {
          row.add(text(found.getObject(i)));
        }
        rows.add(row);
      }
      return rows;
    }
  }

  private static String text(Object value) {
    return value instanceof BigDecimal number
        ? number.stripTrailingZeros().toPlainString()
        : String.valueOf(value);
  }

  private static List<String> texts(PossibleRow row) {
    return row.values().stream().map(PlainReplay::text).toList();
  }

  /** A write, with its counts, or none if it was refused. One that is undone leaves no trace. */
  static Event write(String statement, Changed changed, boolean undone) {
    LongSummaryStatistics counts = new LongSummaryStatistics();
    List<String> faults = new ArrayList<>();
    return new Event(statement) {
      @Override
      void replay(PlainReplay plain) throws SQLException {
        Savepoint before = plain.connection.setSavepoint();
        try (Statement write = plain.connection.createStatement()) {
          counts.accept(write.executeUpdate(sql));
          plain.rows(plain.violation).forEach(row -> faults.add("a declared constraint"));
        } catch (SQLException e) {
          assertThat(e.getSQLState()).as(sql).startsWith("23");
          faults.add(e.getMessage());
        }
        assertThat(changed == null ? List.of() : faults).as("what %s breaks", sql).isEmpty();
        if (changed == null || undone) {
          plain.connection.rollback(before);
        }
        plain.connection.releaseSavepoint(before);
      }

      @Override
      void conclude() {
        if (changed == null) {
          assertThat(faults).as("a reason to refuse %s", sql).isNotEmpty();
        } else {
          assertThat(changed).as(sql).isEqualTo(new Changed(counts.getMin(), counts.getMax()));
        }
      }
    };
  }

  /** A query, with its possible rows, its certain ones, and whether it had a unique answer. */
  static Event query(String select, Answer possible, Answer certain, boolean unique) {
    List<List<List<String>>> answers = new ArrayList<>();
    return new Event(select) {
      @Override
      void replay(PlainReplay plain) throws SQLException {
        List<List<String>> rows = plain.rows(sql);
        answers.add(rows);
        assertThat(
                possible.rows().stream()
                    .filter(row -> row.condition().holdsIf(plain.committed))
                    .map(PlainReplay::texts))
            .as(sql)
            .containsExactlyInAnyOrderElementsOf(rows);
      }

      @Override
      void conclude() {
        List<List<String>> common = new ArrayList<>(answers.get(0));
        for (List<List<String>> answer : answers) {
          List<List<String>> left = new ArrayList<>(answer);
          common = new ArrayList<>(common.stream().filter(left::remove).toList());
        }
        int size = common.size();
        assertThat(certain.rows().stream().map(PlainReplay::texts))
            .as("the certain rows of %s", sql)
            .containsExactlyInAnyOrderElementsOf(common);
        assertThat(unique)
            .as("%s is unique", sql)
            .isEqualTo(answers.stream().allMatch(answer -> answer.size() == size));
      }
    };
  }

  /** A query for the ranges of its second column. */
  static Event ranges(String select, Answer ranges) {
    Map<String, TreeSet<BigDecimal>> values = new HashMap<>();
    return new Event(select) {
      @Override
      void replay(PlainReplay plain) throws SQLException {
        List<List<String>> rows = plain.rows(sql);
        for (List<String> row : rows) {
          TreeSet<BigDecimal> ofGroup = values.computeIfAbsent(row.get(0), same -> new TreeSet<>());
          if (!row.get(1).equals("null")) {
            ofGroup.add(new BigDecimal(row.get(1)));
          }
        }
        assertThat(
                ranges.rows().stream()
                    .filter(row -> row.condition().holdsIf(plain.committed))
                    .map(row -> texts(row).get(0)))
            .as("the groups of %s", sql)
            .containsExactlyInAnyOrderElementsOf(rows.stream().map(row -> row.get(0)).toList());
      }

      @Override
      void conclude() {
        for (PossibleRow row : ranges.rows()) {
          TreeSet<BigDecimal> all = values.get(texts(row).get(0));
          var span = (Span<?>) row.values().get(1);
          assertThat(text(span.low()) + ".." + text(span.high()))
              .as("%s for %s", sql, row.values().get(0))
              .isEqualTo(
                  all.isEmpty() ? "null..null" : text(all.first()) + ".." + text(all.last()));
        }
      }
    };
  }

  /** What plain SQL found in a user's table, which is the outcome with no further commit. */
  static Event stored(String select, List<String> found) {
    return new Event(select) {
      @Override
      void replay(PlainReplay plain) throws SQLException {
        if (plain.undecided.stream().noneMatch(plain.committed::contains)) {
          assertThat(found)
              .as(sql)
              .containsExactlyInAnyOrderElementsOf(
                  plain.rows(sql).stream().map(row -> row.get(0)).toList());
        }
      }
    };
  }
}
