package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.escrow.Share;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Survey;
import io.earmark.internal.store.Wanted;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/**
 * What one request asks to reserve, with no item or reservation in it twice.
 *
 * @param shares its ranges
 * @param questions its reservations of cells and rows
 */
public record Basket(List<Share> shares, List<Survey.Question> questions) {
  /** The most claims of one quota or lease. */
  public static final int MAX_CLAIMS = 50_000;

  Set<ItemId> items() {
    Set<ItemId> items = new HashSet<>();
    shares.forEach(share -> items.add(share.item()));
    questions.forEach(question -> question.wish().item().ifPresent(items::add));
    return items;
  }

  void want(Wanted wanted, UUID promise) {
    wanted.items().addAll(items());
    wanted.inquiry().questions().addAll(questions);
    for (Share share : shares) {
      wanted.cells().add(share.item());
      wanted.inquiry().promised().add(share.item());
      wanted.claims().add(new Claim.Id(promise, share.item()));
    }
  }

  /** A line for each item, to name it by. */
  List<Line> lines() {
    return shares.stream().map(share -> share.line(true)).toList();
  }

  /** Refuses to take a quota or lease past its limit. */
  static void requireRoom(Ledger ledger, UUID promise, int more) {
    if (ledger.state().around().sizes().getOrDefault(promise, 0) + more > MAX_CLAIMS) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A quota or lease has at most " + MAX_CLAIMS + " ranges or reservations.");
    }
  }

  /** Adds to an owner's range on an item, which may be new, and returns the claim's number. */
  static int grow(Ledger ledger, UUID promise, Share growth) {
    Claim claim = ledger.claim(promise, growth.item());
    if (claim == null) {
      claim =
          Claim.empty(
              requireNonNull(ledger.owner(promise)), growth.item(), nextNumber(ledger, promise));
    } else {
      // So that a renewal judged by the smaller claim is judged again.
      ledger.put(requireNonNull(ledger.owner(promise)).stepped(false));
    }
    ledger.put(claim.with(claim.hold().and(growth.range())));
    return claim.number();
  }

  static int nextNumber(Ledger ledger, UUID promise) {
    Owner next = requireNonNull(ledger.owner(promise)).stepped(false);
    ledger.put(next);
    ledger.state().around().sizes().merge(promise, 1, Integer::sum);
    return next.steps();
  }
}
