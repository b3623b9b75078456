package io.earmark.bench;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A table of amounts, random transactions in doubt on it, and the highest sum that they allow. It
 * finds that by replaying every outcome on an array, and so shares nothing with Earmark's checks.
 *
 * <p>Each {@value #GROUP} transactions have rows of their own. So the highest sum is the total of
 * each group's highest, and can be known where there are too many outcomes to try.
 */
final class Outlook {

  static final int GROUP = 16;
  static final int MAX_AMOUNT = 100;
  static final int ABSENT = Integer.MIN_VALUE;

  private static final int OPENING_ROWS = 8;

  /** The opening rows of a group, what its transactions can insert, and one more. */
  private static final int IDS = OPENING_ROWS + 2 * GROUP + 1;

  private final SplittableRandom random;
  private final int[] opening;
  private final int[] rowsOfGroup;
  private final List<List<Edit>> transactions = new ArrayList<>();

  enum Kind {
    INSERT,
    UPDATE,
    DELETE
  }

  /** A statement on one row. An update adds its amount. */
  record Edit(Kind kind, int id, int amount) {

    void applyTo(int[] table) {
      table[id] =
          switch (kind) {
            case INSERT -> amount;
            case UPDATE -> table[id] == ABSENT ? ABSENT : table[id] + amount;
            case DELETE -> ABSENT;
          };
    }
  }

  /** Draws so many transactions, of one or two statements each. */
  Outlook(int inDoubt, SplittableRandom random) {
    this.random = random;
    rowsOfGroup = new int[Math.max(1, (inDoubt + GROUP - 1) / GROUP)];
    Arrays.fill(rowsOfGroup, OPENING_ROWS);
    opening =
        IntStream.range(0, rowsOfGroup.length * IDS)
            .map(id -> id % IDS < OPENING_ROWS ? amount() : ABSENT)
            .toArray();
    for (int i = 0; i < inDoubt; i++) {
      int group = i / GROUP;
      int older = rowsOfGroup[group];
      List<Edit> edits = new ArrayList<>();
      for (int left = 1 + random.nextInt(2); left > 0; left--) {
        Edit edit = draw(group, older);
        edits.add(edit);
        rowsOfGroup[group] += edit.kind() == Kind.INSERT ? 1 : 0;
      }
      transactions.add(edits);
    }
  }

  private int amount() {
    return 1 + random.nextInt(MAX_AMOUNT);
  }

  private Edit draw(int group, int rows) {
    int id = group * IDS + random.nextInt(rows);
    return switch (random.nextInt(3)) {
      case 0 -> new Edit(Kind.INSERT, group * IDS + rowsOfGroup[group], amount());
      case 1 -> new Edit(Kind.UPDATE, id, random.nextBoolean() ? amount() : -amount());
      default -> new Edit(Kind.DELETE, id, 0);
    };
  }

  /** One more random statement, which is not kept. */
  Edit next() {
    int group = random.nextInt(rowsOfGroup.length);
    return draw(group, rowsOfGroup[group]);
  }

  /** Each id's amount before any transaction, or {@link #ABSENT}. */
  int[] opening() {
    return opening.clone();
  }

  List<List<Edit>> transactions() {
    return transactions;
  }

  /** The highest sum in any outcome after one more statement, a group at a time. */
  int highestAfter(Edit last) {
    int total = 0;
    for (int group = 0; group < rowsOfGroup.length; group++) {
      List<List<Edit>> own =
          transactions.subList(group * GROUP, Math.min(transactions.size(), (group + 1) * GROUP));
      total += highest(opening, own, 0, last, group * IDS, (group + 1) * IDS);
    }
    return total;
  }

  /** The same by the paper's exact check, which tries every outcome of all the transactions. */
  int highestOfEveryOutcomeAfter(Edit last) {
    return highest(opening, transactions, 0, last, 0, opening.length);
  }

  private static int highest(
      int[] table, List<List<Edit>> undecided, int next, Edit last, int from, int to) {
    int[] changed = table.clone();
    if (next < undecided.size()) {
      undecided.get(next).forEach(edit -> edit.applyTo(changed));
      return Math.max(
          highest(table, undecided, next + 1, last, from, to),
          highest(changed, undecided, next + 1, last, from, to));
    }
    last.applyTo(changed);
    int sum = 0;
    for (int id = from; id < to; id++) {
      sum += changed[id] == ABSENT ? 0 : changed[id];
    }
    return sum;
  }
}
