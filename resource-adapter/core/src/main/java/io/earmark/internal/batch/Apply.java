package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.internal.escrow.Decision;
import io.earmark.internal.escrow.EscrowRules;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.BranchRules;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Version;
import io.earmark.internal.store.Wanted;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A request for changes: held for a branch or, with no branch, committed at once.
 *
 * @param transaction its branch's id or, with no branch, a new one for the history
 * @param lines the changes
 * @param requestId the caller's id for it
 * @param step its place in its branch
 */
public record Apply(
    UUID transaction, List<Line> lines, @Nullable RequestId requestId, @Nullable Step step)
    implements Command<Apply.Result> {

  /**
   * What came of it.
   *
   * @param outcome the answer for the caller
   * @param deltas the net change to each item, if it was granted
   */
  public record Result(Outcome outcome, Map<ItemId, BigDecimal> deltas) {
    static Reply<Result> only(Outcome outcome) {
      return new Reply.Done<>(new Result(outcome, Map.of()));
    }
  }

  @Override
  public Set<ItemId> items() {
    Set<ItemId> items = new HashSet<>();
    lines.forEach(line -> items.add(line.item()));
    items.removeAll(own().keySet());
    return items;
  }

  @Override
  public void want(Wanted wanted) {
    Set<ItemId> items = items();
    wanted.items().addAll(items);
    wanted.cells().addAll(items);
    if (step != null && step.before() > 0) {
      wanted.owners().add(transaction);
      items.forEach(item -> wanted.claims().add(new Claim.Id(transaction, item)));
    }
    if (requestId != null) {
      wanted.requests().add(requestId.id());
    }
  }

  @Override
  public Reply<Result> decide(Ledger ledger, Patience patience) {
    try {
      Owner owner = step == null ? null : liveOwner(ledger, step);
      if (owner != null && ledger.state().busyOwners().contains(owner.id())) {
        return Reply.later("branch " + owner.id() + " stayed locked by another session");
      }
      Reply<Result> early = requestId == null ? null : requestId.repeat(ledger, lines, transaction);
      if (early == null) {
        early = obstacle(ledger.state());
      }
      return early != null ? early : judge(ledger, owner, patience);
    } catch (EarmarkException e) {
      return new Reply.Failed<>(e);
    }
  }

  private Owner liveOwner(Ledger ledger, Step step) {
    if (step.before() == 0) {
      return Owner.begin(transaction, step.xid(), ledger.now().plus(step.timeLeft().get()));
    }
    Owner owner = ledger.owner(transaction);
    if (owner == null) {
      throw Step.ended(Verdict.LOST.reason());
    }
    Verdict objection = BranchRules.objection(owner, step.before(), ledger.now());
    if (objection != null) {
      throw Step.ended(objection.reason());
    }
    return owner;
  }

  /** What keeps the items from being judged in this batch, if anything. */
  private @Nullable Reply<Result> obstacle(Snapshot state) {
    Line busy = null;
    List<Line> missing = new ArrayList<>();
    for (Line line : lines) {
      ItemId item = line.item();
      Snapshot.Unreadable unreadable = state.unreadable().get(item.column());
      if (own().containsKey(item)) {
        continue;
      }
      if (unreadable == Snapshot.Unreadable.REMOVED) {
        throw new EarmarkException(
            ErrorCode.UNKNOWN_COLUMN, "Earmark no longer governs " + line.column().name() + ".");
      } else if (unreadable == Snapshot.Unreadable.LOCKED) {
        return Reply.later(
            "the table of " + line.column().name() + " stayed locked, by DDL or TRUNCATE");
      } else if (!state.cells().containsKey(item)) {
        throw Item.unknown(line.column(), item.key(), mayBeOwn());
      } else if (state.busy().contains(item)) {
        busy = line;
      } else if (!state.items().containsKey(item)) {
        missing.add(line);
      }
    }
    if (!missing.isEmpty()) {
      return locked(Reply.Obstacle.NEW_ITEMS, missing);
    }
    return busy == null ? null : locked(Reply.Obstacle.LOCKED_ITEM, List.of(busy));
  }

  private Reply<Result> locked(Reply.Obstacle obstacle, List<Line> blocked) {
    String reason =
        blocked.get(0).describe()
            + " stayed locked by a transaction that changed it by SQL and has not ended";
    if (mayBeOwn()) {
      reason +=
          ". If that is this transaction, it is waiting on itself: call earmark.bind(connection) first";
    }
    return new Reply.Later<>(obstacle, blocked.stream().map(Line::item).toList(), reason);
  }

  private Reply<Result> judge(Ledger ledger, @Nullable Owner owner, Patience patience) {
    Decision decision = EscrowRules.decide(lines, id -> item(ledger, id));
    // The sums of the transaction's own items were read once, so waiting would show nothing new.
    Set<ItemId> hopes =
        Collections.disjoint(decision.couldImprove(), own().keySet())
            ? decision.couldImprove()
            : Set.of();
    boolean behind = !Collections.disjoint(ledger.state().behind(), hopes);
    if ((patience == Patience.FOR_HOLDS && !hopes.isEmpty())
        || (patience == Patience.FOR_CATCH_UP && behind)) {
      return Reply.later("the holds in its way did not end");
    }
    if (decision instanceof Decision.Fits fits) {
      grant(ledger, owner, fits);
      return new Reply.Done<>(new Result(new Outcome.Granted(fits.amounts()), fits.deltas()));
    }
    return Result.only(((Decision.Lacks) decision).refusal());
  }

  private Item item(Ledger ledger, ItemId id) {
    Item own = own().get(id);
    if (own != null) {
      return new Item(own.cell(), own.sums().forDirectWrite(), Hold.NONE);
    }
    Hold hold = ledger.hold(new Claim.Id(transaction, id));
    return new Item(requireNonNull(ledger.state().cells().get(id)), ledger.sums(id), hold);
  }

  private void grant(Ledger ledger, @Nullable Owner owner, Decision.Fits fits) {
    String id = requestId == null ? null : requestId.id();
    fits.deltas()
        .forEach(
            (item, delta) -> {
              if (owner == null) {
                ledger.commit(new Version(item, delta, transaction, id, ledger.now()));
              } else if (!own().containsKey(item)) {
                ledger.hold(owner, item, delta, id);
              }
            });
    if (requestId != null) {
      ledger.use(requestId.granted(lines, fits.amounts(), owner == null ? null : transaction));
    }
    if (owner != null) {
      ledger.put(owner.stepped(requestId != null));
    }
  }

  private Map<ItemId, Item> own() {
    return step == null ? Map.of() : step.own();
  }

  private boolean mayBeOwn() {
    return step != null && !step.bound();
  }
}
