package io.earmark.internal.batch;

import io.earmark.Claimant;
import io.earmark.Conflict;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.owner.Owner;
import java.time.Instant;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Claims in the way, in words. */
public final class Conflicts {
  /** The most claims that one refusal names. */
  public static final int MAX_NAMED = 3;

  private static final int SHORT_ID = 8;

  private Conflicts() {}

  /** The conflict with one claim of this owner. */
  public static Conflict with(Owner owner, @Nullable String holder, String claim) {
    Instant until = owner.state() == Owner.State.PREPARED ? null : owner.deadline();
    return new Conflict(owner.kind(), name(owner), holder, claim, until);
  }

  /** A claim on an item in words. */
  public static String describe(Claimant kind, Hold hold, String item) {
    String what =
        switch (kind) {
          case TRANSACTION -> "a hold";
          case QUOTA -> "a range";
          case LEASE -> "an escrow reservation";
        };
    StringJoiner sides = new StringJoiner(" and ", " to ", "").setEmptyValue("");
    if (hold.held().signum() > 0) {
      sides.add("take " + hold.held().toPlainString());
    }
    if (hold.incoming().signum() > 0) {
      sides.add("add " + hold.incoming().toPlainString());
    }
    return what + sides + " on " + item;
  }

  /** A refusal that also names these claims. */
  public static Outcome.Refused naming(Outcome.Refused refusal, List<Conflict> conflicts) {
    if (conflicts.isEmpty()) {
      return refusal;
    }
    String named =
        conflicts.stream()
            .map(Conflict::describe)
            .collect(Collectors.joining("; ", " In the way: ", "."));
    return adding(
        new Outcome.Refused(refusal.code(), refusal.reason(), refusal.shortfalls(), conflicts),
        named);
  }

  /** A refusal with one more sentence, which starts with a space. */
  public static Outcome.Refused adding(Outcome.Refused refusal, String sentence) {
    // Before the command that the reason may end with, which people copy.
    int advice = refusal.reason().lastIndexOf(" See who holds it: ");
    String reason =
        new StringBuilder(refusal.reason())
            .insert(advice < 0 ? refusal.reason().length() : advice, sentence)
            .toString();
    return new Outcome.Refused(refusal.code(), reason, refusal.shortfalls(), refusal.conflicts());
  }

  /** What others may know of an owner's id. The whole of a quota's or lease's is its handle. */
  static String name(Owner owner) {
    String id = owner.id().toString();
    return owner.kind() == Claimant.TRANSACTION ? id : id.substring(0, SHORT_ID);
  }

  static RefusedException refusal(ErrorCode code, String reason, List<Conflict> conflicts) {
    return new RefusedException(naming(new Outcome.Refused(code, reason, List.of()), conflicts));
  }
}
