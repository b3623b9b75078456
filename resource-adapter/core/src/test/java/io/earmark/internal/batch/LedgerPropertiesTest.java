package io.earmark.internal.batch;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Change;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.internal.escrow.Cell;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.KeyType;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Ruling;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.store.ItemState;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Random histories through the real commands and ledger, held against {@link NaiveModel}. */
class LedgerPropertiesTest {

  private static final int ITEMS = 3;
  private static final int MAX = 12;
  private static final Duration TIME_OUT = Duration.ofSeconds(25);
  private static final Column COLUMN =
      new Column(1, 1, "t.v", 0, new BigDecimal(100), List.of("id"), List.of(KeyType.INTEGER));
  private static final Set<ItemId> ALL =
      IntStream.range(0, ITEMS).mapToObj(LedgerPropertiesTest::item).collect(Collectors.toSet());

  private static ItemId item(int n) {
    return COLUMN.item(Key.of(n));
  }

  @Property(tries = 1000, seed = "2009")
  void aChangeIsGrantedExactlyIfItFitsInEveryOutcomeAndEachCommitCountsOnce(@ForAll Random random) {
    History history = new History(random);
    for (int step = 0; step < 120; step++) {
      history.step();
    }
    history.finish();
  }

  private static final class Transaction {
    final int number;
    final UUID id;
    final Map<ItemId, BigDecimal> holds = new HashMap<>();
    int steps;
    boolean prepared;
    Instant deadline = Instant.MAX;

    Transaction(int number) {
      this.number = number;
      this.id = new UUID(0, number);
    }
  }

  private static final class History {
    final Random random;
    final Tables tables = new Tables();
    final NaiveModel model = new NaiveModel(ITEMS, MAX / 2, 0, MAX);
    final List<Transaction> open = new ArrayList<>();
    int begun;

    History(Random random) {
      this.random = random;
      for (ItemId item : ALL) {
        tables.items.put(item, new ItemState(Sums.ZERO, null));
        tables.cells.put(
            item, new Cell(new BigDecimal(MAX / 2), BigDecimal.ZERO, new BigDecimal(MAX), null));
      }
    }

    void step() {
      tables.now = tables.now.plusSeconds(random.nextInt(2));
      open.stream().filter(this::lapsed).forEach(t -> model.end(t.number, false));
      if (open.size() < 5) {
        open.add(new Transaction(++begun));
      }
      Transaction t = open.get(random.nextInt(open.size()));
      int choice = random.nextInt(10);
      if (choice == 0) {
        Transaction alone = new Transaction(++begun);
        request(alone, null);
        model.end(alone.number, true);
      } else if (choice < 7 && !t.prepared) {
        request(t, new Step(null, t.steps, Map.of(), null, Map.of(), false, null));
      } else if (t.steps > 0) {
        end(t);
      }
      for (Cell cell : tables.cells.values()) {
        assertThat(cell.stored().intValue()).isBetween(0, MAX);
      }
    }

    boolean lapsed(Transaction t) {
      return !t.prepared && !tables.now.isBefore(t.deadline);
    }

    void request(Transaction t, Step step) {
      List<Line> lines = new ArrayList<>();
      int[] changes = new int[ITEMS];
      boolean upTo = random.nextInt(4) == 0;
      for (int n = upTo ? 1 : 1 + random.nextInt(3); n > 0; n--) {
        int item = random.nextInt(ITEMS);
        int amount = 1 + random.nextInt(6);
        Change.Kind exact = random.nextBoolean() ? Change.Kind.TAKE : Change.Kind.ADD;
        lines.add(
            new Line(
                upTo ? Change.Kind.TAKE_UP_TO : exact, COLUMN, item(item), new BigDecimal(amount)));
        changes[item] += exact == Change.Kind.ADD ? amount : -amount;
      }
      Reply<Apply.Result> reply =
          tables.run(
              new Apply(t.id, lines, null, step, Stance.of(t.id, () -> TIME_OUT)),
              Set.of(),
              someItems());
      if (lapsed(t)) {
        assertThat(reply).isInstanceOf(Reply.Failed.class);
        return;
      }
      Apply.Result result = ((Reply.Done<Apply.Result>) reply).result();
      result.deltas().forEach((item, delta) -> t.holds.merge(item, delta, BigDecimal::add));
      t.holds.values().removeIf(net -> net.signum() == 0);
      Outcome outcome = result.outcome();
      if (upTo) {
        Line line = lines.get(0);
        assertThat(outcome.orThrow().amounts().get(0).intValue())
            .isEqualTo(
                model.takeUpTo(
                    t.number, Integer.parseInt(line.item().key()), line.amount().intValue()));
      } else {
        assertThat(outcome instanceof Outcome.Granted)
            .isEqualTo(model.tryChange(t.number, changes));
      }
      if (outcome instanceof Outcome.Granted && t.steps++ == 0) {
        t.deadline = tables.now.plus(TIME_OUT);
      }
    }

    void end(Transaction t) {
      List<Verb> verbs =
          t.prepared
              ? List.of(Verb.COMMIT, Verb.ROLLBACK)
              : List.of(Verb.PREPARE, Verb.COMMIT_ONE_PHASE, Verb.ROLLBACK);
      Verb verb = verbs.get(random.nextInt(verbs.size()));
      boolean tooLate = lapsed(t) && verb != Verb.ROLLBACK;

      Reply<Ruling> reply =
          tables.run(new End(verb, t.id, t.steps, "x", t.holds), someItems(), someItems());

      assertThat(reply)
          .isEqualTo(new Reply.Done<>(Ruling.of(tooLate ? Verdict.TIMED_OUT : Verdict.DONE)));
      if (verb == Verb.PREPARE && !tooLate) {
        t.prepared = true;
      } else {
        model.end(t.number, verb != Verb.ROLLBACK && !tooLate);
        open.remove(t);
      }
    }

    void finish() {
      open.forEach(t -> tables.run(End.of(Verb.ROLLBACK, t.id), Set.of(), Set.of()));
      tables.run(new CatchUp(ALL, Set.of(), false), Set.of(), Set.of());

      assertThat(tables.claims).isEmpty();
      for (int n = 0; n < ITEMS; n++) {
        assertThat(tables.items.get(item(n)).sums()).isEqualTo(Sums.ZERO);
        assertThat(tables.cells.get(item(n)).stored().intValue()).isEqualTo(model.value(n));
      }
    }

    Set<ItemId> someItems() {
      return IntStream.range(0, ITEMS)
          .filter(n -> random.nextInt(3) == 0)
          .mapToObj(LedgerPropertiesTest::item)
          .collect(Collectors.toSet());
    }
  }
}
