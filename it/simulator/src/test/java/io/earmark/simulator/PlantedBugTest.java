package io.earmark.simulator;

import static io.earmark.simulator.audit.Guarantee.BOUNDS;
import static io.earmark.simulator.audit.Guarantee.CLAIMS_END;
import static io.earmark.simulator.audit.Guarantee.EXACTLY_ONCE;
import static io.earmark.simulator.audit.Guarantee.PROGRESS;
import static io.earmark.simulator.audit.Guarantee.PROMISES;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.simulator.audit.Guarantee;
import io.earmark.simulator.audit.Violation;
import io.earmark.simulator.weave.Edit;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Compiles the product with one bug at a time. The auditor must catch it, on a seed that passes
 * without it.
 */
class PlantedBugTest {
  private static final Simulation PRODUCT = new Simulation(Map.of());
  private static final Map<Long, Report> SOUND = new HashMap<>();
  private static final boolean SOAK = Boolean.getBoolean("earmark.soak");
  private static final int SEEDS = Integer.getInteger("simulator.seeds", SOAK ? 1000 : 30);

  private record Bug(String name, Edit edit, Set<Guarantee> breaks) {
    @Override
    public String toString() {
      return name;
    }
  }

  private static Bug bug(
      String name, String file, String was, String becomes, Guarantee... breaks) {
    return new Bug(name, new Edit(file, was, becomes), Set.of(breaks));
  }

  static Stream<Bug> common() {
    return Stream.concat(inRules(), inCommits());
  }

  private static Stream<Bug> inRules() {
    return Stream.of(
        bug(
            "a take ignores others' holds",
            "Item",
            "column.padded(others.held())",
            "BigDecimal.ZERO",
            BOUNDS),
        bug(
            "an add ignores others' adds",
            "Item",
            "column.padded(others.incoming())",
            "BigDecimal.ZERO",
            BOUNDS),
        bug(
            "a prepared branch expires",
            "Owner",
            "return state == State.ACTIVE && !now.isBefore(deadline);",
            "return !ended() && !now.isBefore(deadline);",
            PROMISES,
            EXACTLY_ONCE));
  }

  private static Stream<Bug> inCommits() {
    return Stream.of(
        bug(
            "votes and outcomes are not flushed",
            "Ledger",
            "|| after.remembered(now())) { changes.requireFlush();",
            "|| after.remembered(now())) {",
            PROMISES,
            EXACTLY_ONCE),
        bug(
            "a batch in doubt is taken to have failed",
            "BatchRunner",
            "if (!committed.get()) {",
            "if (committed.isPresent()) {",
            EXACTLY_ONCE,
            PROMISES),
        bug(
            "a batch in doubt is taken to have committed",
            "BatchRunner",
            "if (!committed.get()) {",
            "if (committed.isEmpty()) {",
            EXACTLY_ONCE,
            PROMISES),
        bug(
            "a commit frees its request ids",
            "Ledger",
            "(committed ? changes.idsKept : changes.idsFreed)",
            "changes.idsFreed",
            EXACTLY_ONCE),
        bug(
            "a rollback keeps what it drew from a lease",
            "Settlement",
            "claim.draws().forEach(draw -> giveBack(draw, item));",
            "",
            PROMISES),
        bug(
            "a quota outlives its use",
            "Sources",
            "case COMMITTED -> spend(ledger, quotas, branch.id());",
            "case COMMITTED -> {}",
            EXACTLY_ONCE,
            CLAIMS_END),
        bug(
            "termination is not tried again",
            "Terminator",
            "|| !item.retryAt().isAfter(now);",
            ";",
            PROGRESS),
        bug(
            "an expired claim is never settled",
            "Ledger",
            "put(owner.expired(now()));",
            "",
            CLAIMS_END),
        bug(
            "recovery lists nothing",
            "EarmarkXaResource",
            "if ((flags & TMSTARTRSCAN) == 0) {",
            "if ((flags & TMSTARTRSCAN) != 0) {",
            PROGRESS),
        bug(
            "a pin stops nobody",
            "Pins",
            "if (pins.pinned()) { challenge",
            "if (line == null) { challenge",
            PROMISES));
  }

  static Stream<Bug> rare() {
    return Stream.of(
        bug(
            "a call outside a transaction is not flushed",
            "Apply",
            "ledger.changes().requireFlush();",
            "",
            EXACTLY_ONCE,
            BOUNDS),
        bug("a lock queuer spins in an outage", "Backlog", "&& !ticket.isTroubled()", "", PROGRESS),
        bug(
            "a renewal is not flushed",
            "Prolong",
            "ledger.changes().requireFlush();",
            "",
            PROMISES),
        bug(
            "a vote does not check its holds",
            "End",
            "holdsExist(ledger) ? steps : HOLD_MISSING",
            "owner.steps()",
            EXACTLY_ONCE,
            BOUNDS),
        bug(
            "a caller leaves while its batch commits",
            "Ticket",
            "walkAway(left <= 0 ? this::timedOut : Failures::interrupted);",
            "fail(timedOut());",
            EXACTLY_ONCE,
            PROMISES),
        bug(
            "a savepoint keeps no room to go back",
            "Step",
            "keep.getOrDefault(item, Hold.NONE)",
            "Hold.NONE",
            BOUNDS),
        bug(
            "a lapsed owner's units are used without its lock",
            "Settlement",
            "|| ledger.lapsedUnderSharedLock(owner)",
            "|| ledger.lapsed(owner)",
            BOUNDS,
            PROMISES,
            EXACTLY_ONCE),
        bug(
            "a lease's draw is rolled back without a flush",
            "Ledger",
            "|| !before.sources().isEmpty()",
            "",
            PROMISES));
  }

  @ParameterizedTest
  @MethodSource("common")
  @Tag("soak")
  void isCaught(Bug bug) throws IOException {
    Simulation broken = new Simulation(bug.edit().compile());
    Report report =
        LongStream.rangeClosed(1, SEEDS)
            .mapToObj(broken::run)
            .filter(run -> run.failure() instanceof Violation)
            .findFirst()
            .orElseThrow(() -> new AssertionError("None of " + SEEDS + " seeds shows it."));
    System.out.printf("%s: seed %d, %.120s%n", bug, report.seed(), report.failure().getMessage());
    assertThat(report.failure())
        .isInstanceOfSatisfying(
            Violation.class, found -> assertThat(found.guarantee()).isIn(bug.breaks()));
    if (SOAK) {
      assertThat(broken.run(report.seed()).failure())
          .as("its replay")
          .hasMessage(report.failure().getMessage());
    }
    assertThat(SOUND.computeIfAbsent(report.seed(), PRODUCT::run).failure())
        .as("the seed without the bug")
        .isNull();
  }

  /** These can take many seeds, so the short form only checks that they can still be planted. */
  @ParameterizedTest
  @MethodSource("rare")
  @Tag("soak")
  void isCaughtInTheSoak(Bug bug) throws IOException {
    if (SOAK) {
      isCaught(bug);
    } else {
      assertThat(bug.edit().compile()).isNotEmpty();
    }
  }
}
