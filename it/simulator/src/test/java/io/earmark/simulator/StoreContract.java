package io.earmark.simulator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.CommitInDoubt;
import io.earmark.internal.store.Due;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.RequestRecord;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Version;
import io.earmark.internal.store.Wanted;
import io.earmark.simulator.store.Backend;
import io.earmark.simulator.store.SimulatedDatabase;
import io.earmark.simulator.store.Writer;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** What the engine counts on in a store. {@link StoreContractTest} runs it on both. */
abstract class StoreContract {
  private static final ItemId ITEM = SimulatedDatabase.item("k");
  private static final UUID BRANCH = new UUID(0, 1);
  private static final Claim.Id CLAIM = new Claim.Id(BRANCH, ITEM);
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private Session one;
  private Session two;

  abstract Backend backend();

  abstract Session open();

  abstract void moveClock(Duration by);

  /** Stops the database at once, and starts it again. It may lose whatever was not flushed. */
  abstract void crash();

  void stock() {
    backend().insert("k", 10, 0, 20);
    one = open();
    two = open();
    assertThat(one.createItems(List.of(ITEM))).isTrue();
  }

  @Test
  void aBatchFindsAnItemLockedBusyOrMissing() {
    backend().insert("new", 1, 0, 1);
    ItemId missing = SimulatedDatabase.item("new");
    Wanted both = wanted();
    both.items().add(missing);
    Snapshot first = one.load(both);
    assertThat(first.items()).containsOnlyKeys(ITEM);
    assertThat(first.busy()).isEmpty();
    assertThat(first.cells().get(ITEM).stored()).isEqualByComparingTo("10");

    Snapshot second = look(two);
    assertThat(second.items()).isEmpty();
    assertThat(second.busy()).containsExactly(ITEM);

    one.save(new Changes());
    assertThat(look(two).items()).containsOnlyKeys(ITEM);
  }

  @Test
  void queueingForALockedItemFailsAsBusy() {
    one.load(wanted());
    assertThatThrownBy(() -> two.load(new Wanted(List.of(ITEM), 1)))
        .isInstanceOfSatisfying(
            EarmarkException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.BUSY));
  }

  @Test
  void closingASessionFreesItsLocks() {
    one.load(wanted());
    one.close();
    assertThat(look(two).busy()).isEmpty();
  }

  @Test
  void aLockedOwnerIsReadButNotLocked() {
    hold(Owner.State.ACTIVE, false);
    one.load(wanted());
    Snapshot second = look(two);
    assertThat(second.owners()).containsOnlyKeys(BRANCH);
    assertThat(second.busyOwners()).containsExactly(BRANCH);
    assertThat(second.sharedOwners()).isEmpty();
  }

  @Test
  void aHoldStopsCountingAtItsDeadline() {
    hold(Owner.State.ACTIVE, false);
    assertThat(held()).isEqualTo(7);
    assertThat(two.due(Due.Place.START).items()).isEmpty();
    moveClock(MINUTE);
    assertThat(held()).isZero();
    assertThat(two.due(Due.Place.START).items()).containsExactly(ITEM);
  }

  @Test
  void aPreparedHoldHasNoDeadlineAndOutlivesACrash() {
    hold(Owner.State.PREPARED, true);
    crash();
    two = open();
    moveClock(Duration.ofDays(400));
    two.purge();
    assertThat(held()).isEqualTo(7);
    assertThat(two.due(Due.Place.START).items()).isEmpty();
    assertThat(two.inDoubt()).containsExactly("xid");
    assertThat(two.branch("xid")).contains(BRANCH);
  }

  @Test
  void aCrashKeepsAnUnflushedBatchWholeOrNotAtAll() {
    commit(-1);
    hold(Owner.State.ACTIVE, false);
    crash();
    two = open();
    Snapshot after = look(two);
    assertThat(after.cells().get(ITEM).stored()).isEqualByComparingTo("9");
    assertThat(List.of(after.owners().size(), after.claims().size(), (int) held()))
        .isIn(List.of(0, 0, 0), List.of(1, 1, 7));
  }

  @Test
  void aGuardKeepsAHoldUntilItLapsesAndThenEndsIt() {
    hold(Owner.State.ACTIVE, false);
    try (Writer writer = backend().writer("k")) {
      assertThat(writer.add(-4)).isFalse();
    }
    moveClock(MINUTE);
    try (Writer writer = backend().writer("k")) {
      assertThat(writer.add(-4)).isTrue();
      Snapshot meanwhile = look(two);
      assertThat(meanwhile.busy()).containsExactly(ITEM);
      assertThat(meanwhile.sharedOwners()).containsExactly(BRANCH);
      writer.commit();
    }
    moveClock(MINUTE.negated());
    assertThat(look(two).claims().get(CLAIM).marked()).isTrue();
  }

  @Test
  void aChangeWaitsForItsRowAndIsThenDue() {
    try (Writer writer = backend().writer("k")) {
      writer.rename();
      assertThat(commit(-3)).isFalse();
    }
    assertThat(two.read(ITEM, null).orElseThrow().cell().stored()).isEqualByComparingTo("10");
    assertThat(two.due(Due.Place.START).items()).containsExactly(ITEM);
    assertThat(commit(-1)).isTrue();
    assertThat(two.read(ITEM, null).orElseThrow().cell().stored()).isEqualByComparingTo("6");
    assertThat(two.due(Due.Place.START).items()).isEmpty();
  }

  @Test
  void aWaitingChangeIsDueAgainAfterTheClockHasGoneBack() {
    try (Writer writer = backend().writer("k")) {
      writer.rename();
      commit(-3);
    }
    moveClock(Duration.ofHours(-1));
    two.purge();
    assertThat(two.due(Due.Place.START).items()).containsExactly(ITEM);
  }

  @Test
  void anEndedOwnersClaimsAreDueWhateverTheClockSays() {
    hold(Owner.State.COMMITTED, true);
    moveClock(Duration.ofHours(-1));
    assertThat(two.due(Due.Place.START).items()).containsExactly(ITEM);
  }

  @Test
  void aBatchWithATakenRequestIdFailsWholeAndIsSettledAsNotCommitted() {
    RequestRecord request = new RequestRecord("r", "f", List.of(), null);
    one.load(new Wanted(List.of(), 1));
    Changes first = new Changes();
    first.requests.add(request);
    one.save(first);

    Changes second = holding(one.load(wanted()).now(), Owner.State.ACTIVE);
    second.requests.add(request);
    CommitInDoubt doubt = catchThrowableOfType(CommitInDoubt.class, () -> one.save(second));
    assertThat(two.settle(doubt)).isFalse();
    assertThat(held()).isZero();
    assertThat(two.settle(new CommitInDoubt(doubt.lane(), doubt.batch() - 1, doubt)))
        .as("the batch before it")
        .isTrue();
  }

  private static Wanted wanted() {
    Wanted wanted = new Wanted(List.of(), Wanted.FEW_DUE);
    wanted.items().add(ITEM);
    wanted.cells().add(ITEM);
    wanted.owners().add(BRANCH);
    wanted.ending().add(BRANCH);
    return wanted;
  }

  private static Snapshot look(Session session) {
    Snapshot snapshot = session.load(wanted());
    session.save(new Changes());
    return snapshot;
  }

  private long held() {
    return two.read(ITEM, null).orElseThrow().sums().held().longValueExact();
  }

  /** Stores a take of 7, due in a minute. */
  private void hold(Owner.State state, boolean flush) {
    Changes changes = holding(one.load(wanted()).now(), state);
    if (flush) {
      changes.requireFlush();
    }
    one.save(changes);
  }

  private static Changes holding(Instant now, Owner.State state) {
    Owner active = Owner.begin(BRANCH, "xid", now.plus(MINUTE));
    Owner owner =
        new Owner(
            BRANCH,
            state,
            "xid",
            1,
            false,
            false,
            active.deadline(),
            state == Owner.State.COMMITTED ? now : null,
            active.traits());
    Hold hold = Hold.of(BigDecimal.valueOf(-7));
    Changes changes = new Changes();
    changes.owners.put(BRANCH, owner);
    changes.claims.put(CLAIM, Claim.empty(owner, ITEM, 0).with(hold));
    changes.items.put(ITEM, new ItemState(Sums.ZERO.replacing(Hold.NONE, hold), null));
    return changes;
  }

  /** Commits a change, and says whether it was terminated. */
  private boolean commit(long amount) {
    Snapshot found = one.load(wanted());
    BigDecimal delta = BigDecimal.valueOf(amount);
    ItemState item = found.items().get(ITEM);
    Changes changes = new Changes();
    changes.items.put(ITEM, item.with(item.sums().committing(delta)));
    changes.versions.add(new Version(ITEM, delta, new UUID(1, amount), null, found.now(), false));
    changes.terminations.add(ITEM);
    changes.requireFlush();
    return one.save(changes);
  }
}
