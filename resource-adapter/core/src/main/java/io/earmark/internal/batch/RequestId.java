package io.earmark.internal.batch;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.RequestRecord;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A caller's request id, with a digest of what it asks for.
 *
 * @param id the caller's id
 * @param fingerprint equal for two requests exactly if their lines are
 */
public record RequestId(String id, String fingerprint) {

  /** The id of a request with these lines. */
  public static RequestId of(String id, List<Line> lines) {
    MessageDigest digest;
    try {
      digest = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JDK has SHA-256.", e);
    }
    for (Line line : lines) {
      // No key can hold a NUL, so the fields cannot run into each other.
      String amount = line.amount().stripTrailingZeros().toPlainString();
      String text =
          String.join(
              "\0",
              line.kind().name(),
              Integer.toString(line.column().lineage()),
              line.item().key(),
              amount,
              "");
      digest.update(text.getBytes(StandardCharsets.UTF_8));
    }
    return new RequestId(id, HexFormat.of().formatHex(digest.digest(), 0, 16));
  }

  /** The record of this request, granted. */
  RequestRecord granted(List<Line> lines, List<BigDecimal> amounts, @Nullable UUID owner) {
    List<BigDecimal> taken =
        IntStream.range(0, lines.size())
            .filter(i -> lines.get(i).kind() == Change.Kind.TAKE_UP_TO)
            .mapToObj(amounts::get)
            .toList();
    return new RequestRecord(id, fingerprint, taken, owner);
  }

  /** The answer if this id is in use, or null if it is free. */
  @Nullable Reply<Apply.Result> repeat(Ledger ledger, List<Line> lines, UUID asker) {
    RequestRecord first = ledger.state().requests().get(id);
    if (first == null) {
      return null;
    }
    boolean done = first.owner() == null || first.owner().equals(asker);
    Owner owner = first.owner() == null ? null : ledger.owner(first.owner());
    if (owner != null && owner.ended()) {
      if (owner.state() != Owner.State.COMMITTED) {
        return null;
      }
      done = true;
    }
    if (!first.fingerprint().equals(fingerprint)) {
      String reason = "Request id '" + id + "' has been used for other changes. Use a new id.";
      return Apply.Result.only(new Outcome.Refused(ErrorCode.REQUEST_ID_REUSED, reason, List.of()));
    }
    if (!done) {
      return Reply.later("request '" + id + "' is still open in branch " + first.owner());
    }
    Iterator<BigDecimal> taken = first.taken().iterator();
    List<BigDecimal> amounts = new ArrayList<>();
    for (Line line : lines) {
      amounts.add(line.kind() == Change.Kind.TAKE_UP_TO ? taken.next() : line.amount());
    }
    return Apply.Result.only(new Outcome.AlreadyDone(amounts));
  }
}
