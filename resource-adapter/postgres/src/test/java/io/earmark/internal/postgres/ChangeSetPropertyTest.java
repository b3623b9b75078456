package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Bank.BALANCE;
import static io.earmark.internal.postgres.Bank.OFFER;
import static io.earmark.internal.postgres.Bank.balanceOf;
import static io.earmark.internal.postgres.Bank.number;
import static io.earmark.internal.postgres.SerialLedger.ACCOUNTS;
import static java.math.RoundingMode.DOWN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Cell;
import io.earmark.change.ChangeSet;
import io.earmark.change.Formula;
import io.earmark.change.Reconciliation;
import io.earmark.change.Replayable;
import io.earmark.change.Row;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.SerialLedger.Kind;
import io.earmark.internal.postgres.SerialLedger.Operation;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Clients read, submit, decide and end in a seeded random order, on two servers. A submission runs
 * on a thread of its own, since it may have to wait for another client's end.
 */
class ChangeSetPropertyTest {
  private static final int CLIENTS = 5;
  private static final int CHANGE_SETS = Integer.getInteger("random.moves", 60);

  @RegisterExtension final Shop shop = new Shop();

  private final SerialLedger serial = new SerialLedger();
  private final Set<Kind> committed = new HashSet<>();
  private Bank bank;
  private Random random;
  private int refused;

  static LongStream seeds() {
    return LongStream.range(0, 3).map(n -> n + Long.getLong("random.seed", 1));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void anyInterleavingEqualsTheAcceptedChangeSetsRunSeriallyInCommitOrder(long seed) {
    random = new Random(seed);
    bank = new Bank(shop);
    bank.offer = OFFER.function("bonus", ChangeSetPropertyTest::bonus);
    shop.db.execute(
        "delete from account; insert into account (id, name, balance) select n, 'new', 100 from generate_series(0, 2) n");
    Settings patient = new Settings(Duration.ofMinutes(1), Duration.ofMinutes(2), 100);
    List<Engine> servers = List.of(shop.server(patient), shop.server(patient));
    List<Client> clients = new ArrayList<>();

    for (int begun = 0; begun < CHANGE_SETS || !clients.isEmpty(); ) {
      bank.engine = servers.get(random.nextInt(2));
      if (begun < CHANGE_SETS && clients.size() < CLIENTS) {
        clients.add(new Client());
        begun++;
      } else {
        Client client = clients.get(random.nextInt(clients.size()));
        if (client.moves.remove().getAsBoolean() && client.moves.isEmpty()) {
          clients.remove(client);
        }
      }
    }

    await()
        .untilAsserted(
            () ->
                assertThat(
                        shop.db.strings(
                            "select concat_ws(' ', name, (balance * 100)::bigint, points) from account order by id"))
                    .isEqualTo(serial.rows()));
    assertThat(committed).as("kinds that committed").hasSizeGreaterThan(4);
    assertThat(refused).as("refusals").isPositive();
  }

  /** Has read two accounts. Each of its moves says whether it could be made. */
  private final class Client {
    final Deque<BooleanSupplier> moves = new ArrayDeque<>(List.of(this::submit));
    private final boolean commits = random.nextInt(6) > 0;
    private final boolean connectionFirst = random.nextBoolean();
    private final Operation operation;
    private Bank.Transaction transaction;
    private CompletableFuture<Reconciliation> result;

    Client() {
      int from = random.nextInt(ACCOUNTS);
      int to = (from + 1 + random.nextInt(ACCOUNTS - 1)) % ACCOUNTS;
      Kind kind = List.of(Kind.values()).get(random.nextInt(Kind.values().length));
      operation =
          new Operation(
              kind, from, to, 4 + random.nextInt(60), bank.account(from), bank.account(to));
    }

    private boolean submit() {
      transaction = bank.begin();
      ChangeSet changes = changesOf(operation);
      result = Shop.inBackground(() -> transaction.submit(changes));
      return moves.add(this::decide);
    }

    private boolean decide() {
      Reconciliation answer =
          result.copy().completeOnTimeout(null, 10, TimeUnit.MILLISECONDS).join();
      if (answer == null) {
        return !moves.add(this::decide);
      }
      if (!commits) {
        transaction.rollBack();
        return true;
      }
      Shop.prepare(transaction.branch);
      if (answer instanceof Reconciliation.Accepted) {
        assertThat(serial.run(operation)).as("%s, run serially", operation).isTrue();
        committed.add(operation.kind());
      } else {
        refused++;
      }
      return moves.addAll(List.of(() -> end(connectionFirst), () -> end(!connectionFirst)));
    }

    private boolean end(boolean connection) {
      if (connection) {
        transaction.endConnection(true);
      } else {
        assertThat(transaction.branch.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);
      }
      return true;
    }
  }

  private ChangeSet changesOf(Operation op) {
    Row from = op.readFrom();
    Row to = op.readTo();
    ChangeSet set = bank.changes();
    Formula half = Formula.times(number("0.5"), DOWN);
    return switch (op.kind()) {
      case TRANSFER -> add(add(set, from, "balance", -op.amount()), to, "balance", op.amount());
      case EXACT_TRANSFER ->
          add(add(set, from, "balance", -op.amount()), to, "balance", op.amount())
              .dependsOn(from, "balance");
      case EXACT_WITHDRAWAL -> add(set, from, "balance", -op.amount()).dependsOn(from, "balance");
      case RENAME ->
          add(set, to, "balance", 1)
              .update(
                  from,
                  "name",
                  from.get("name").equals("n" + op.amount()) ? "other" : "n" + op.amount());
      case POINTS -> add(add(set, from, "points", op.amount()), to, "points", -(op.amount() / 4));
      case RAISE -> set.compute(balanceOf(op.from()), Formula.times(number("1.1"), DOWN));
      case SWEEP ->
          set.compute(balanceOf(op.from()), half)
              .compute(
                  balanceOf(op.to()),
                  Formula.times(BigDecimal.ONE, DOWN)
                      .plus(number("0.5"), balanceOf(op.from()))
                      .plus(BigDecimal.ONE, Cell.of("account.points", op.from())));
      case COPY_NAME_LENGTH ->
          add(set.dependsOn(from, "name"), to, "points", from.get("name").toString().length());
      case BONUS -> set.replay("bonus", Map.of("a", op.from(), "b", op.to()));
    };
  }

  private static ChangeSet add(ChangeSet set, Row row, String column, int amount) {
    return set.update(row, column, row.number(column).add(BigDecimal.valueOf(amount)));
  }

  private static void bonus(Replayable.Cells cells, Map<String, Object> input) {
    BigDecimal first = cells.get(Cell.of(BALANCE, input.get("a")));
    boolean richer = first.compareTo(cells.get(Cell.of(BALANCE, input.get("b")))) > 0;
    Cell points = Cell.of("account.points", input.get(richer ? "a" : "b"));
    cells.set(
        points, cells.get(points).add(first.movePointRight(2).remainder(BigDecimal.valueOf(7))));
  }
}
