package io.earmark.internal.batch;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.PinState;
import io.earmark.internal.store.Snapshot;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.Predicate;

/**
 * Keeps pins and other transactions' holds apart: whichever comes second waits.
 *
 * <p>Quotas and leases stand beside a pin, since they change nothing until they are drawn on. A
 * stream of holds could keep a pin waiting for ever, so a transaction that has nothing yet lets an
 * older request for a pin go first, for a while. One that has something does not: the holds that
 * the pin is waiting for might be its own.
 */
record Pins(Ledger ledger, Stance stance, Patience patience) {
  /** The longest that a new hold stands back for a pin that has not been granted. */
  private static final Duration COURTESY = Duration.ofSeconds(2);

  /** How long a wish for a pin counts after it was last tried. */
  private static final Duration WISH = Duration.ofMillis(300);

  /** Adds the pin, if any, in the way of a change. */
  void beforeChange(Line line, boolean first, Contest contest) {
    ItemId item = line.item();
    Snapshot state = ledger.state();
    if (!state.items().containsKey(item) && !state.around().steady().contains(item)) {
      throw new Postponed(line.describe() + " kept being pinned");
    }
    PinState pins = state.around().pins().get(item);
    if (pins == null) {
      return;
    }
    if (pins.pinned()) {
      challenge(line, "change", Claim::pinned, contest);
    }
    Instant since = pins.wantedSince(ledger.now());
    if (first
        && stance.role() == null
        && since != null
        && since.isBefore(asked())
        && patience.waited().compareTo(COURTESY) < 0) {
      throw new Postponed("another transaction was waiting to pin " + line.describe());
    }
  }

  /**
   * Adds the holds and pins in the way of a pin, and makes newcomers stand back if there are any.
   */
  void beforePin(Line line, Contest contest) {
    ItemId item = line.item();
    boolean sealed = ledger.state().around().sealed().contains(item);
    boolean blocked =
        challenge(line, "pin", claim -> claim.pinned() || !claim.hold().isEmpty(), contest);
    if (blocked || !sealed) {
      ledger.put(item, stateOf(item).wanted(asked(), ledger.now(), WISH));
    }
    if (!sealed) {
      throw new Postponed("other transactions kept changing " + line.describe());
    }
  }

  void granted(ItemId item) {

    ledger.put(item, new PinState(true, null, null));
  }

  /** Takes the flag off the locked items whose pins are gone. */
  static void tidy(Ledger ledger) {
    Map<ItemId, PinState> flagged = new HashMap<>(ledger.state().around().pins());
    if (!flagged.isEmpty()) {
      ledger.state().claims().values().stream()
          .filter(Claim::pinned)
          .forEach(claim -> flagged.remove(claim.id().item()));
      flagged.forEach(
          (item, pins) -> {
            if (ledger.state().items().containsKey(item)
                && (pins.pinned() || pins.wantedSince(ledger.now()) == null)) {
              ledger.put(item, pins.unpinned(ledger.now()));
            }
          });
    }
  }

  private boolean challenge(Line line, String verb, Predicate<Claim> inTheWay, Contest contest) {
    boolean found = false;
    for (Claim claim : ledger.claimsOn(line.item())) {
      UUID id = claim.id().owner();
      Owner owner =
          claim.number() == 0 && inTheWay.test(claim) && !id.equals(stance.branch())
              ? ledger.live(id)
              : null;
      if (owner != null) {
        String what =
            claim.pinned()
                ? "a pin on " + line.describe()
                : Conflicts.describe(owner.kind(), claim.hold(), line.describe());
        contest.addPassing(
            new Contest.Blocker(
                owner, line.column().name(), what, verb + " " + line.describe(), false));
        found = true;
      }
    }
    return found;
  }

  private PinState stateOf(ItemId item) {
    return ledger.state().around().pins().getOrDefault(item, PinState.NONE);
  }

  private Instant asked() {
    return ledger.now().minus(patience.waited());
  }
}
