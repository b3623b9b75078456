package io.earmark.internal.batch;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Digests;
import io.earmark.internal.store.RequestRecord;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A caller's request id, with a digest of what it asks for.
 *
 * @param id the caller's id
 * @param fingerprint equal for two requests exactly if what they ask for is
 */
public record RequestId(String id, String fingerprint) {
  /** The id of a request with these lines. */
  public static RequestId of(String id, List<Line> lines) {
    return of(id, lines.stream().flatMap(RequestId::fields));
  }

  /** The id of a request with these fields. None can hold a NUL, so they cannot run together. */
  public static RequestId of(String id, Stream<String> fields) {
    return new RequestId(id, Digests.of(fields.collect(Collectors.joining("\0", "", "\0"))));
  }

  /** What identifies a line. */
  public static Stream<String> fields(Line line) {
    return Stream.of(
        line.kind().name(),
        Integer.toString(line.column().lineage()),
        line.item().key(),
        line.amount().stripTrailingZeros().toPlainString());
  }

  /** What each take-up-to got: all that a repeat cannot tell from its own lines. */
  static List<String> taken(List<Line> lines, List<BigDecimal> amounts) {
    return IntStream.range(0, lines.size())
        .filter(i -> lines.get(i).kind() == Change.Kind.TAKE_UP_TO)
        .mapToObj(i -> amounts.get(i).toPlainString())
        .toList();
  }

  /** What each line got, from {@link #taken}. */
  static List<BigDecimal> amounts(List<Line> lines, List<String> taken) {
    Iterator<String> next = taken.iterator();
    List<BigDecimal> amounts = new ArrayList<>();
    for (Line line : lines) {
      amounts.add(
          line.kind() == Change.Kind.TAKE_UP_TO ? new BigDecimal(next.next()) : line.amount());
    }
    return amounts;
  }

  /** The record of this request, granted: for a branch, or for good. */
  RequestRecord granted(List<String> results, @Nullable UUID owner) {
    return new RequestRecord(id, fingerprint, results, owner);
  }

  /** The results of the request that had this id, or null if it is free. */
  @Nullable List<String> earlier(Ledger ledger, @Nullable UUID asker) {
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
      throw Conflicts.refusal(ErrorCode.REQUEST_ID_REUSED, reason, List.of());
    }
    if (!done) {
      throw new Postponed("request '" + id + "' is still open in branch " + first.owner());
    }
    return first.results();
  }
}
