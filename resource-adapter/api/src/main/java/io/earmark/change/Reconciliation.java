package io.earmark.change;

import io.earmark.Key;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What came of a {@link ChangeSet}. */
public sealed interface Reconciliation extends Serializable {
  /** What came of each independent part, in order. */
  List<Reconciliation> independent();

  /**
   * It takes effect when its transaction commits.
   *
   * @param repeat whether it had been accepted before. Nothing more has changed then
   * @param values each offered cell that it changed, and the key of each row that it inserted
   * @param independent what came of its independent parts
   */
  record Accepted(boolean repeat, List<Value> values, List<Reconciliation> independent)
      implements Reconciliation {
    /** Copies the lists. */
    public Accepted {
      values = List.copyOf(values);
      independent = List.copyOf(independent);
    }
  }

  /**
   * None of it has taken effect. Its id is free, and the transaction can go on.
   *
   * @param conflicts all those of the first stage that found any
   * @param independent what came of its independent parts
   */
  record Refused(List<Conflict> conflicts, List<Reconciliation> independent)
      implements Reconciliation {
    /** Copies the lists. */
    public Refused {
      conflicts = List.copyOf(conflicts);
      independent = List.copyOf(independent);
    }
  }

  /**
   * A cell as the change set left it.
   *
   * @param table its table
   * @param key its row, each part as text
   * @param column its column
   * @param value its value. Other open transactions may be changing a governed one too
   * @param reconciled whether that was worked out here, and is not simply what the client sent
   */
  record Value(String table, Key key, String column, @Nullable Object value, boolean reconciled)
      implements Serializable {}

  /**
   * A reason for a refusal.
   *
   * @param kind of what sort
   * @param table the table, if it is about one
   * @param key the row, likewise; each part as text
   * @param column the column, likewise
   * @param today the cell's value, if the client may read it
   * @param reason in words, with its figures
   */
  record Conflict(
      Kind kind,
      @Nullable String table,
      @Nullable Key key,
      @Nullable String column,
      @Nullable Object today,
      String reason)
      implements Serializable {
    /** The sorts of conflict. */
    public enum Kind {
      /** A value that cannot be reconciled, or that it depends on, has changed. */
      CHANGED,
      /** A row no longer exists. */
      MISSING,
      /** A governed column's bound, or someone's claim, is in the way. */
      BOUND,
      /** A constraint, a guard or a column's type rejects a value. */
      CONSTRAINT,
      /** A replayed function said no. */
      FUNCTION,
      /** Its id has been used for another change set. */
      ID_REUSED,
      /** An independent part met an error. It can be submitted again. */
      FAILED
    }
  }
}
