package io.earmark.internal.batch;

import io.earmark.Change;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.internal.escrow.Decision;
import io.earmark.internal.escrow.EscrowRules;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Version;
import io.earmark.internal.store.Wanted;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A request for changes: held for a branch or, with no branch, committed at once. With no changes,
 * it only records the branch's role and what it uses.
 */
public final class Apply implements Command<Apply.Result> {
  /**
   * What came of it.
   *
   * @param outcome the answer for the caller
   * @param deltas the net change to each item that was held or committed
   * @param direct the net change to each item that the caller must make on its own connection
   * @param earlier for a repeat, the first request's results
   */
  public record Result(
      Outcome outcome,
      Map<ItemId, BigDecimal> deltas,
      Map<ItemId, BigDecimal> direct,
      List<String> earlier) {
    static Result only(Outcome outcome, List<String> earlier) {
      return new Result(outcome, Map.of(), Map.of(), earlier);
    }
  }

  private final UUID transaction;
  private final List<Line> lines;
  private final @Nullable RequestId requestId;
  private final @Nullable Step step;
  private final Stance stance;
  private final Map<ItemId, Item> own;
  private final Set<ItemId> items = new HashSet<>();

  /**
   * A request.
   *
   * @param transaction its branch's id or, with no branch, a new one for the history
   * @param step its place in its branch
   */
  public Apply(
      UUID transaction,
      List<Line> lines,
      @Nullable RequestId requestId,
      @Nullable Step step,
      Stance stance) {
    this.transaction = transaction;
    this.lines = lines;
    this.requestId = requestId;
    this.step = step;
    this.stance = stance;
    this.own = step == null ? Map.of() : step.own();
    lines.forEach(line -> items.add(line.item()));
    items.removeAll(own.keySet());
  }

  @Override
  public Set<ItemId> items() {
    return items;
  }

  @Override
  public Duration longestWait() {
    return stance.longestWait();
  }

  @Override
  public boolean mayLeaveDue() {
    return stance.sources().isEmpty() && stance.role() == null;
  }

  @Override
  public void want(Wanted wanted) {
    wanted.items().addAll(items);
    wanted.cells().addAll(items);
    Collection<ItemId> all = own.isEmpty() ? items : lines.stream().map(Line::item).toList();
    if (!stance.sources().isEmpty()) {
      wanted.inquiry().drawing().addAll(all);
    }
    Step.want(wanted, step, stance, all);
    stance.want(wanted, items);
    if (requestId != null) {
      wanted.requests().add(requestId.id());
    }
  }

  @Override
  public Result judge(Ledger ledger, Patience patience) {
    // With no branch, a stand-in that is never stored.
    Owner owner =
        step == null
            ? Owner.begin(transaction, null, ledger.now()).acting(null, stance.sourceIds())
            : step.owner(ledger, stance);
    try {
      List<String> first = requestId == null ? null : requestId.earlier(ledger, transaction);
      if (first != null) {
        return Result.only(new Outcome.AlreadyDone(RequestId.amounts(lines, first)), first);
      }
      List<Owner> sources = new ArrayList<>();
      stance
          .sources()
          .forEach(source -> sources.add(Promises.openIdle(ledger, source, transaction)));
      Map<ItemId, BigDecimal> covered = covered(ledger, owner);
      List<Line> open = without(lines, covered.keySet());
      Access.forStep(ledger, step).require(step == null ? lines : without(open, own.keySet()));
      Result result =
          merge(covered, fit(ledger, owner, open, patience), id -> cover(ledger, owner, id));
      grant(ledger, owner, sources, result);
      return result;
    } catch (RefusedException e) {
      return Result.only(e.refusal(), List.of());
    }
  }

  private Cover cover(Ledger ledger, Owner owner, ItemId item) {
    return Cover.of(ledger, owner, item, step == null ? Hold.NONE : step.keep(item));
  }

  /** The net changes that lie within its quotas and leases, with each take-up-to getting all. */
  private Map<ItemId, BigDecimal> covered(Ledger ledger, Owner owner) {
    if (owner.sources().isEmpty()) {
      return Map.of();
    }
    Map<ItemId, BigDecimal> changes = new LinkedHashMap<>();
    for (Line line : lines) {
      changes.merge(
          line.item(),
          line.kind() == Change.Kind.ADD ? line.amount() : line.amount().negate(),
          BigDecimal::add);
    }
    changes
        .entrySet()
        .removeIf(change -> !cover(ledger, owner, change.getKey()).absorbs(change.getValue()));
    return changes;
  }

  private Decision.Fits fit(Ledger ledger, Owner owner, List<Line> open, Patience patience) {
    Exclusion.require(ledger, stance, open, patience);
    Contest contest = new Contest(ledger, stance, patience, owner.sources());
    open.forEach(line -> contest.addRowClaims(line, false));
    Pins pins = new Pins(ledger, stance, patience);
    // On the bound connection the guard sees to pins, unless the change is drawn.
    for (Line line : lines) {
      if (!own.containsKey(line.item()) || !cover(ledger, owner, line.item()).sources().isEmpty()) {
        pins.beforeChange(line, step == null || step.empty(), contest);
      }
    }
    Decision decision = EscrowRules.decide(open, id -> item(ledger, owner, id));
    if (!Collections.disjoint(decision.couldImprove(), ledger.state().unsettled())) {
      throw Postponed.uncleared();
    }
    // The sums of the transaction's own items were read once, so waiting would show nothing new.
    Set<ItemId> hopes =
        Collections.disjoint(decision.couldImprove(), own.keySet())
            ? decision.couldImprove()
            : Set.of();
    if (contest.resolve(decision.gaps(), hopes)) {
      decision = EscrowRules.decide(open, id -> item(ledger, owner, id));
    }
    if (decision instanceof Decision.Fits fits) {
      return fits;
    }
    throw Postponed.uncleared();
  }

  private Item item(Ledger ledger, Owner owner, ItemId id) {
    Item written = own.get(id);
    Cover cover = cover(ledger, owner, id);
    if (written != null) {
      return new Item(
          written.cell(),
          written.sums().forDirectWrite().replacing(cover.absorbable(), Hold.NONE),
          Hold.NONE);
    }
    return ledger.item(id, cover.own().hold(), cover.spare());
  }

  private Result merge(
      Map<ItemId, BigDecimal> covered, Decision.Fits fits, Function<ItemId, Cover> covers) {
    Iterator<BigDecimal> judged = fits.amounts().iterator();
    List<BigDecimal> amounts = new ArrayList<>(lines.size());
    lines.forEach(
        line -> amounts.add(covered.containsKey(line.item()) ? line.amount() : judged.next()));
    Map<ItemId, BigDecimal> deltas = new LinkedHashMap<>(covered);
    Map<ItemId, BigDecimal> direct = new HashMap<>();
    fits.deltas()
        .forEach(
            (item, delta) -> {
              BigDecimal held = delta;
              if (own.containsKey(item)) {
                Hold range = covers.apply(item).absorbable();
                held = delta.max(range.held().negate()).min(range.incoming());
                direct.put(item, delta.subtract(held));
              }
              deltas.put(item, held);
            });
    deltas.values().removeIf(delta -> delta.signum() == 0);
    direct.values().removeIf(delta -> delta.signum() == 0);
    return new Result(new Outcome.Granted(amounts), deltas, direct, List.of());
  }

  private void grant(Ledger ledger, Owner owner, List<Owner> sources, Result result) {
    String label = step == null ? null : step.label();
    String id = requestId == null ? label : requestId.id();
    result.deltas().forEach((item, delta) -> change(ledger, cover(ledger, owner, item), delta, id));
    if (requestId != null) {
      List<String> taken = RequestId.taken(lines, result.outcome().orThrow().amounts());
      ledger.use(requestId.granted(taken, step == null ? null : transaction));
    }
    if (step == null) {
      Sources.spend(ledger, sources, transaction);
    } else {
      ledger.put(owner.stepped(requestId != null));
      Sources.adopt(ledger, owner);
    }
  }

  private void change(Ledger ledger, Cover before, BigDecimal delta, @Nullable String id) {
    Cover after = before.after(delta);
    after.sources().forEach(ledger::put);
    Claim hold = after.own().changedBy(id, stance.exclusiveRole());
    if (step == null) {
      ledger.add(new Version(hold.id().item(), delta, transaction, id, ledger.now(), false));
      ledger.changes().requireFlush();
    } else {
      ledger.putOrDrop(hold);
    }
  }

  private static List<Line> without(List<Line> lines, Set<ItemId> items) {
    return items.isEmpty()
        ? lines
        : lines.stream().filter(line -> !items.contains(line.item())).toList();
  }
}
