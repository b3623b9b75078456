package io.earmark;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.List;

/** The answer to a {@link Request}. */
public sealed interface Outcome extends Serializable {

  /**
   * This outcome, if it is a success.
   *
   * @throws RefusedException if it is a refusal
   */
  Success orThrow();

  /** The request has taken effect, now or before. */
  sealed interface Success extends Outcome {

    /** What each change got, in the request's order. Only a take-up-to gets less than it asks. */
    List<BigDecimal> amounts();

    @Override
    default Success orThrow() {
      return this;
    }
  }

  /**
   * The changes are held and will fit at commit or, outside a transaction, are committed.
   *
   * @param amounts what each change got
   */
  record Granted(List<BigDecimal> amounts) implements Success {
    /** Copies the list. */
    public Granted {
      amounts = List.copyOf(amounts);
    }
  }

  /**
   * A request with this id was granted before. Nothing more is held, so do not ship twice.
   *
   * @param amounts what each change got the first time
   */
  record AlreadyDone(List<BigDecimal> amounts) implements Success {
    /** Copies the list. */
    public AlreadyDone {
      amounts = List.copyOf(amounts);
    }
  }

  /**
   * A rule said no. Nothing changed, and the transaction can go on.
   *
   * @param code which rule
   * @param reason the refusal in words, with its figures
   * @param shortfalls each item that did not fit; empty if the rule is not about amounts
   * @param conflicts the first few claims in the way, where they are known
   */
  record Refused(
      ErrorCode code, String reason, List<Shortfall> shortfalls, List<Conflict> conflicts)
      implements Outcome {
    /** Copies the lists. */
    public Refused {
      shortfalls = List.copyOf(shortfalls);
      conflicts = List.copyOf(conflicts);
    }

    /** A refusal that names no claim. */
    public Refused(ErrorCode code, String reason, List<Shortfall> shortfalls) {
      this(code, reason, shortfalls, List.of());
    }

    @Override
    public Success orThrow() {
      throw new RefusedException(this);
    }
  }
}
