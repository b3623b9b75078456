package io.earmark.internal.batch;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.RequestRecord;
import io.earmark.internal.store.Wanted;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Takes a branch back within what it holds, or records the results of its request. That is never
 * refused, and hardly waits for an item: on one that stays busy, the hold keeps its size until the
 * branch changes it again or ends.
 *
 * @param changes how each item's net change moves; zero where only the range to keep has shrunk
 * @param unpinned pins to give up
 * @param freed request ids to give up
 * @param rewound for its multiversion transaction, the step after which writes are undone
 * @param noted one of its request ids, with new results
 * @param step its place in its branch
 * @param stance that branch's
 */
public record Amend(
    Map<ItemId, BigDecimal> changes,
    Set<ItemId> unpinned,
    Set<String> freed,
    Map<UUID, Integer> rewound,
    @Nullable RequestRecord noted,
    Step step,
    Stance stance)
    implements Command<Boolean> {
  /** Long enough for another server's batch to let go of an item. */
  private static final Duration BRIEF = Duration.ofMillis(100);

  @Override
  public Set<ItemId> items() {
    Set<ItemId> items = new HashSet<>(changes.keySet());
    items.addAll(unpinned);
    return items;
  }

  @Override
  public void want(Wanted wanted) {
    wanted.items().addAll(items());
    Step.want(wanted, step, stance, items());
  }

  @Override
  public Boolean judge(Ledger ledger, Patience patience) {
    Owner owner = step.owner(ledger, stance);
    String objection = Sources.objection(ledger, owner);
    if (objection != null) {
      throw new Doomed(objection);
    }
    if (patience.waited().compareTo(BRIEF) < 0
        && items().stream().anyMatch(ledger.state().busy()::contains)) {
      throw new Postponed("an item stayed locked");
    }
    items().forEach(item -> amend(ledger, Cover.of(ledger, owner, item, step.keep(item))));
    ledger.changes().idsDropped.addAll(freed);
    ledger.changes().versioned.rewound.putAll(rewound);
    if (noted != null) {
      ledger.changes().idsNoted.add(noted);
    }
    ledger.put(owner.stepped(false));
    return true;
  }

  private void amend(Ledger ledger, Cover before) {
    ItemId item = before.own().id().item();
    Cover after = before.after(changes.getOrDefault(item, BigDecimal.ZERO));
    Claim claim = unpinned.contains(item) ? after.own().pinning(null) : after.own();
    if (claim.requestId() != null && freed.contains(claim.requestId())) {
      claim = claim.withNoRequest();
    }
    if (!ledger.state().items().containsKey(item)) {
      claim = claim.with(claim.hold().covering(before.total().without(after.spare())));
    }
    if (!after.sources().equals(before.sources())) {
      // Their holder may count on these units as soon as it hears.
      ledger.changes().requireFlush();
    }
    after.sources().forEach(ledger::put);
    ledger.putOrDrop(claim);
  }
}
