package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Numbers;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Wanted;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Pins some items for a branch, all or none, and gives their values.
 *
 * @param lines the items; the amounts do not count
 * @param step its place in its branch
 * @param stance that branch's
 */
public record Pin(List<Line> lines, Step step, Stance stance) implements Command<List<BigDecimal>> {
  @Override
  public Set<ItemId> items() {
    return open().stream().map(Line::item).collect(Collectors.toSet());
  }

  /** Those that the transaction has not written. It has the locks of the others already. */
  private List<Line> open() {
    return lines.stream().filter(line -> !step.own().containsKey(line.item())).toList();
  }

  @Override
  public Duration longestWait() {
    return stance.longestWait();
  }

  @Override
  public void want(Wanted wanted) {
    Set<ItemId> items = items();
    wanted.items().addAll(items);
    wanted.cells().addAll(items);
    wanted.inquiry().pinning().addAll(items);
    Step.want(wanted, step, stance, lines.stream().map(Line::item).toList());
    stance.want(wanted, items);
  }

  @Override
  public List<BigDecimal> judge(Ledger ledger, Patience patience) {
    Owner owner = step.owner(ledger, stance);
    List<Line> open = open();
    Access.forStep(ledger, step).require(open);
    Exclusion.require(ledger, stance, open, patience);
    List<BigDecimal> values = lines.stream().map(line -> value(ledger, owner, line)).toList();
    Pins pins = new Pins(ledger, stance, patience);
    Contest contest = new Contest(ledger, stance, patience, owner.sources());
    for (Line line : open) {
      contest.addRowClaims(line, false);
      pins.beforePin(line, contest);
    }
    contest.resolve(List.of(), Set.of());
    for (Line line : open) {
      Claim claim = Cover.of(ledger, owner, line.item(), Hold.NONE).own();
      ledger.put(
          claim
              .changedBy(null, stance.exclusiveRole())
              .pinning(Objects.requireNonNullElse(step.bound(), "")));
      pins.granted(line.item());
    }
    ledger.put(owner.stepped(false));
    return values;
  }

  private BigDecimal value(Ledger ledger, Owner owner, Line line) {
    Claim claim = ledger.claim(owner.id(), line.item());
    Hold hold = claim == null ? Hold.NONE : claim.hold();
    Item written = step.own().get(line.item());
    Item item =
        written == null
            ? ledger.item(line.item(), hold, Hold.NONE)
            : new Item(written.cell(), written.sums(), hold);
    Numbers numbers = item.numbers(line.column(), line.item().key());
    boolean others = numbers.held().signum() != 0 || numbers.incoming().signum() != 0;
    if (written != null && others && (claim == null || !claim.pinned())) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "Cannot pin %s: this transaction has written it by SQL, and others have claims on it. Pin it before that write."
              .formatted(line.describe()));
    }
    return numbers.value();
  }
}
