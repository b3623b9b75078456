package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.ReservationId;
import io.earmark.internal.escrow.Decision;
import io.earmark.internal.escrow.EscrowRules;
import io.earmark.internal.escrow.Gap;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.escrow.Share;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.policy.Identity;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Placement;
import io.earmark.internal.store.Survey;
import io.earmark.internal.store.Wanted;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Grants a quota or lease all of a basket, or none of it.
 *
 * @param promise which
 * @param opening its terms, if this also creates it
 * @param basket what it asks for
 * @param requestId the caller's id for it
 * @param allowance what the policies allow
 * @param stance that of the transaction that is asking, if one is
 */
public record Reserve(
    Promise promise,
    @Nullable Opening opening,
    Basket basket,
    @Nullable RequestId requestId,
    Allowance allowance,
    Stance stance)
    implements Command<Reserve.Result> {

  /**
   * The terms of a new quota or lease.
   *
   * @param holder who it is for
   * @param duration how long it lasts
   * @param fleeting whether it ends with the transaction that uses it
   */
  public record Opening(String holder, Duration duration, boolean fleeting) {}

  /**
   * What was granted, now or the first time.
   *
   * @param promise the quota's or lease's id
   * @param numbers those of the basket's shares, then of its other reservations
   */
  public record Result(UUID promise, List<Integer> numbers) {
    static Result of(List<String> results) {
      return new Result(
          UUID.fromString(results.get(0)), results.stream().skip(1).map(Integer::valueOf).toList());
    }

    List<String> results() {
      return Stream.concat(Stream.of(promise), numbers.stream()).map(Object::toString).toList();
    }
  }

  @Override
  public Set<ItemId> items() {
    return basket.items();
  }

  @Override
  public boolean solitary() {
    return basket.questions().stream().anyMatch(question -> question.wish().solitary());
  }

  @Override
  public Duration longestWait() {
    return stance.longestWait();
  }

  @Override
  public void want(Wanted wanted) {
    basket.want(wanted, promise.id());
    allowance.want(wanted, basket.shares(), basket.questions());
    if (opening == null) {
      wanted.promises().add(promise.id());
      wanted.inquiry().sized().add(promise.id());
    }
    stance.want(wanted, items());
    if (requestId != null) {
      wanted.requests().add(requestId.id());
    }
  }

  @Override
  public Result judge(Ledger ledger, Patience patience) {
    List<String> first = requestId == null ? null : requestId.earlier(ledger, null);
    if (first != null) {
      return Result.of(first);
    }
    PromiseRecord terms = opening == null ? existing(ledger) : fresh(ledger, opening);
    Access access = Access.forGrant(ledger, stance);
    access.require(basket.lines());
    Placing placing = new Placing(ledger, access);
    List<Survey.Question> questions =
        basket.questions().stream().filter(q -> placing.existing(q) == 0).toList();
    List<RowWish> wishes = questions.stream().map(Survey.Question::wish).toList();
    List<Share> growth = basket.shares().stream().map(share -> growth(ledger, share)).toList();
    long newShares =
        growth.stream().filter(share -> ledger.claim(promise.id(), share.item()) == null).count();
    Basket.requireRoom(ledger, promise.id(), (int) newShares + wishes.size());
    allowance.require(ledger, terms, growth, wishes);
    boolean tookVictims;
    do {
      tookVictims = contest(ledger, patience, growth, questions, placing);
    } while (tookVictims);
    allowance.record(ledger, growth, wishes);
    return grant(ledger, terms, growth, placing);
  }

  private PromiseRecord existing(Ledger ledger) {
    UUID user = Promises.terms(ledger, Promises.open(ledger, promise)).usedBy();
    if (user != null && user.equals(stance.branch())) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "This transaction uses quota " + promise.id() + ". Resize it before use.");
    }
    return Promises.terms(ledger, Promises.openIdle(ledger, promise, null));
  }

  private PromiseRecord fresh(Ledger ledger, Opening terms) {
    if (promise instanceof LeaseHandle) {
      allowance.permissions().requireLease(terms.duration());
    }
    Identity identity = allowance.permissions().identity();
    Instant end = ledger.now().plus(terms.duration());
    return new PromiseRecord(
        promise, terms.holder(), identity, ledger.now(), end, terms.fleeting(), null, null);
  }

  /** A lease's share adds to what it has. A quota's replaces that, so it may shrink. */
  private Share growth(Ledger ledger, Share share) {
    Hold had = ledger.hold(new Claim.Id(promise.id(), share.item()));
    return promise instanceof QuotaHandle ? share.with(share.range().without(had)) : share;
  }

  /** Whether it took victims. */
  private boolean contest(
      Ledger ledger,
      Patience patience,
      List<Share> growth,
      List<Survey.Question> questions,
      Placing placing) {
    Contest contest = new Contest(ledger, stance, patience, List.of(promise.id()));
    List<Gap> gaps = new ArrayList<>();
    for (boolean take : List.of(true, false)) {
      List<Line> lines =
          growth.stream()
              .map(share -> share.line(take))
              .filter(line -> line.amount().signum() > 0)
              .toList();
      Exclusion.require(ledger, stance, lines, patience);
      lines.forEach(line -> contest.addRowClaims(line, true));
      gaps.addAll(
          EscrowRules.decide(lines, item -> ledger.item(item, Hold.NONE, Hold.NONE)).gaps());
    }
    questions.forEach(question -> placing.challenge(question, contest));
    return contest.resolve(gaps, new Decision.Lacks(gaps).couldImprove());
  }

  private Result grant(Ledger ledger, PromiseRecord terms, List<Share> growth, Placing placing) {
    UUID id = promise.id();
    if (opening != null) {
      ledger.put(Owner.begin(terms.kind(), id, null, terms.expiresAt()));
      ledger.put(terms);
    }

    List<Integer> numbers = new ArrayList<>();
    for (Share share : growth) {
      numbers.add(Basket.grow(ledger, id, share));
      Claim.Id claim = new Claim.Id(id, share.item());
      if (ledger.hold(claim).isEmpty()) {
        ledger.drop(claim);
      }
    }
    for (Survey.Question question : basket.questions()) {
      int number = placing.existing(question);
      if (number == 0) {
        number = Basket.nextNumber(ledger, id);
        String value = placing.survey(question).value();
        ledger
            .changes()
            .placements
            .add(new Placement(new ReservationId(id, number), question.wish(), value));
      }
      numbers.add(number);
    }
    Result result = new Result(id, numbers);
    if (requestId != null) {
      ledger.use(requestId.granted(result.results(), null));
    }
    ledger.changes().requireFlush();
    return result;
  }
}
