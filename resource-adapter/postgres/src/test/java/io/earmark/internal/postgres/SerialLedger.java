package io.earmark.internal.postgres;

import io.earmark.change.Row;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Three accounts, on which operations run one at a time. It shares no code with the reconciler. */
final class SerialLedger {
  enum Kind {
    TRANSFER,
    EXACT_TRANSFER,
    EXACT_WITHDRAWAL,
    RENAME,
    POINTS,
    RAISE,
    SWEEP,
    COPY_NAME_LENGTH,
    BONUS
  }

  /** What a client does, with what it had read of the two accounts. */
  record Operation(Kind kind, int from, int to, int amount, Row readFrom, Row readTo) {}

  static final int ACCOUNTS = 3;

  final long[] cents = new long[ACCOUNTS];
  final long[] points = new long[ACCOUNTS];
  final String[] names = new String[ACCOUNTS];

  SerialLedger() {
    Arrays.fill(cents, 10_000);
    Arrays.fill(names, "new");
  }

  /** False if the operation would be refused here. */
  boolean run(Operation op) {
    int a = op.from();
    int b = op.to();
    boolean sameName = names[a].equals(op.readFrom().get("name"));
    boolean valid = true;
    switch (op.kind()) {
      case TRANSFER -> {
        cents[a] -= 100L * op.amount();
        cents[b] += 100L * op.amount();
      }
      case EXACT_WITHDRAWAL, EXACT_TRANSFER -> {
        cents[b] += op.kind() == Kind.EXACT_TRANSFER ? 100L * op.amount() : 0;
        valid = cents[a] == op.readFrom().number("balance").movePointRight(2).longValueExact();
        cents[a] -= 100L * op.amount();
      }
      case RENAME -> {
        valid = sameName;
        names[a] =
            op.readFrom().get("name").equals("n" + op.amount()) ? "other" : "n" + op.amount();
        cents[b] += 100;
      }
      case POINTS -> {
        points[a] += op.amount();
        points[b] -= op.amount() / 4;
      }
      case RAISE -> cents[a] = cents[a] * 11 / 10;
      case SWEEP -> {
        cents[b] = (2 * cents[b] + cents[a]) / 2 + 100 * points[a];
        cents[a] = cents[a] / 2;
      }
      case COPY_NAME_LENGTH -> {
        valid = sameName;
        points[b] += names[a].length();
      }
      case BONUS -> points[cents[a] > cents[b] ? a : b] += cents[a] % 7;
    }
    return valid && cents[a] >= 0 && points[b] >= 0;
  }

  List<String> rows() {
    return IntStream.range(0, ACCOUNTS)
        .mapToObj(i -> names[i] + " " + cents[i] + " " + points[i])
        .toList();
  }
}
