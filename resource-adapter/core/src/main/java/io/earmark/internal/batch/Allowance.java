package io.earmark.internal.batch;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Share;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.policy.Ask;
import io.earmark.internal.policy.Permissions;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.store.Inquiry;
import io.earmark.internal.store.Surroundings;
import io.earmark.internal.store.Survey;
import io.earmark.internal.store.Wanted;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Holds new claims against the policies of the principal that their quota or lease was granted to.
 *
 * @param permissions that principal's
 * @param account whose limits the claims count against
 */
public record Allowance(Permissions permissions, String account) {
  void want(Wanted wanted, List<Share> shares, List<Survey.Question> questions) {
    if (permissions.counts()) {
      shares.forEach(share -> wanted.inquiry().accounts().add(on(share)));
      questions.forEach(question -> wanted.inquiry().accounts().add(on(question.wish())));
    }
  }

  /** Refuses unless the account may have this much more, and these reservations too. */
  void require(Ledger ledger, PromiseRecord terms, List<Share> growth, List<RowWish> wishes) {
    Surroundings around = ledger.state().around();
    for (Share share : growth) {
      requireTotal(
          terms, share, around.amounts().getOrDefault(on(share), Hold.NONE).and(share.range()));
    }
    Map<Inquiry.Account, Integer> counts = new HashMap<>();
    wishes.forEach(wish -> counts.merge(on(wish), 1, Integer::sum));
    for (RowWish wish : wishes) {
      int total = around.counts().getOrDefault(on(wish), 0) + counts.getOrDefault(on(wish), 0);
      permissions.require(Ask.count(wish.kind(), wish.target(), total), lifetime(terms));
    }
  }

  /** As {@link #require} and {@link #record}, for a share that another lease gives up. */
  void requireMove(Ledger ledger, PromiseRecord giver, PromiseRecord receiver, Share part) {
    Map<Inquiry.Account, Hold> amounts = ledger.state().around().amounts();
    Hold had = amounts.getOrDefault(on(part), Hold.NONE);
    Hold total = giver.account().equals(account) ? had : had.and(part.range());
    requireTotal(receiver, part, total);
    amounts.put(on(part), total);
  }

  private void requireTotal(PromiseRecord terms, Share growth, Hold total) {
    for (boolean take : List.of(true, false)) {
      if (growth.range().side(take).signum() > 0) {
        permissions.require(
            Ask.amount(terms.kind(), growth.column().name(), total.side(take)), lifetime(terms));
      }
    }
  }

  /**
   * A quota that ends with its transaction lasts no longer than a hold would, which counts as
   * nothing.
   */
  private static Duration lifetime(PromiseRecord terms) {
    return terms.fleeting()
        ? Duration.ZERO
        : Duration.between(terms.grantedAt(), terms.expiresAt());
  }

  /** Counts what was granted, for the rest of the batch. */
  void record(Ledger ledger, List<Share> growth, List<RowWish> wishes) {
    Surroundings around = ledger.state().around();
    growth.forEach(share -> around.amounts().merge(on(share), share.range(), Hold::and));
    wishes.forEach(wish -> around.counts().merge(on(wish), 1, Integer::sum));
  }

  private Inquiry.Account on(Share share) {
    return new Inquiry.Account(account, share.item(), 0);
  }

  private Inquiry.Account on(RowWish wish) {
    return new Inquiry.Account(account, null, wish.table().id());
  }
}
