package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Bank.OFFER;
import static io.earmark.internal.postgres.Bank.balanceOf;
import static io.earmark.internal.postgres.Bank.number;
import static io.earmark.internal.postgres.Bank.words;
import static io.earmark.internal.postgres.Shop.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Cell;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.Entry;
import io.earmark.change.Formula;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ChangeSetInputTest {
  private static final Formula DOUBLE = Formula.times(number("2"), RoundingMode.UP);

  @RegisterExtension final Shop shop = new Shop();
  private Bank bank;

  @BeforeEach
  void open() {
    bank = new Bank(shop);
  }

  private void assertRefusedAtItsPlace(
      UnaryOperator<ChangeSet> mistake, ErrorCode code, String words) {
    ChangeSet sound =
        bank.changes()
            .update(bank.account(1), "balance", 0)
            .independently(bank.changes().update(bank.account(1), "balance", 999));
    assertFails(() -> bank.commit(mistake.apply(sound)), code, "entries[", words);
    assertThat(bank.balance(1)).isEqualTo("1000.00");
  }

  @Test
  void nothingThatIsNotOfferedCanBeNamedWhetherOrNotItExists() {
    bank.offer =
        Offer.of(
            Offer.table("account")
                .readable("credit_limit")
                .writable("points")
                .reconcilable("balance")
                .onlyRows(List.of(1)));
    Row mine =
        Row.of(
            "account",
            "01",
            Map.of("secret", "x", "credit_limit", 0, "no\"; drop table account --", 0));
    Map<String, UnaryOperator<ChangeSet>> mistakes =
        Map.of(
            "Table 'rate' is not",
                set -> set.update(Row.of("rate", "base", Map.of("price", 1)), "price", 2),
            "Table 'earmark.item' is not", set -> set.insert("earmark.item", Map.of()),
            "Column 'secret' of account is not", set -> set.dependsOn(mine, "secret"),
            "drop table account --' of account is not",
                set -> set.update(mine, "no\"; drop table account --", 1),
            "credit_limit of account is not offered to write",
                set -> set.update(mine, "credit_limit", 9),
            "points of account is not offered to reconcile",
                set -> set.compute(Cell.of("account.points", 1), DOUBLE),
            "Row '2' of account is not",
                set -> set.update(Row.of("account", 2, Map.of("balance", 0)), "balance", 9),
            "not offered to insert", set -> set.insert("account", Map.of()),
            "not offered to delete", set -> set.delete(bank.account(1)),
            "Function 'f' is not", set -> set.replay("f", Map.of()));

    mistakes.forEach(
        (words, mistake) -> assertRefusedAtItsPlace(mistake, ErrorCode.NOT_OFFERED, words));

    assertFails(
        () ->
            bank.commit(
                bank.changes()
                    .compute(
                        balanceOf(1), DOUBLE.plus(BigDecimal.ONE, Cell.of("rate.price", "base")))),
        ErrorCode.NOT_OFFERED,
        "rate.price");
    assertFails(() -> bank.account(2), ErrorCode.NOT_OFFERED);
    assertThat(bank.account(1).values()).containsOnlyKeys("credit_limit", "points", "balance");
  }

  @Test
  void aMalformedEntryIsNamedAndNothingHappens() {
    Row ann = bank.account(1);
    Row bob = bank.account(2);

    assertRefusedAtItsPlace(
        set -> set.update(bob, "balance", "0.001"),
        ErrorCode.BAD_AMOUNT,
        "entries[1]: The value 0.001 is finer");
    assertRefusedAtItsPlace(
        set -> set.update(bob, "points", "many"), ErrorCode.BAD_VALUE, "not 'many'");
    assertRefusedAtItsPlace(
        set -> set.update(bob, "points", "1e999999999"), ErrorCode.BAD_VALUE, "digits");
    assertRefusedAtItsPlace(
        set -> set.update(bob, "balance", null), ErrorCode.BAD_VALUE, "must be numbers");
    assertRefusedAtItsPlace(
        set -> set.update(ann, "balance", 5), ErrorCode.BAD_REQUEST, "earlier entry");
    assertRefusedAtItsPlace(set -> set.delete(ann), ErrorCode.BAD_REQUEST, "earlier entry");
    assertRefusedAtItsPlace(
        set -> set.dependsOn(Row.of("account", "x", Map.of("name", ""))),
        ErrorCode.BAD_KEY,
        "an integer");
    assertRefusedAtItsPlace(
        set -> set.independently(bank.changes().update(bob, "name", "x")),
        ErrorCode.BAD_REQUEST,
        "independent[1].entries[0]");
  }

  @Test
  void aValueThatItsColumnCannotHoldIsAConflictAndIsNeverCutShort() {
    Row ann = bank.account(1);

    assertThat(words(bank.commit(bank.changes().update(ann, "name", "Much too long"))))
        .containsExactly("CONSTRAINT account[1]");
    assertThat(words(bank.commit(bank.changes().update(ann, "opened", "soon"))))
        .containsExactly("CONSTRAINT account[1]");
    assertThat(words(bank.commit(bank.changes().update(ann, "points", 1L << 40))))
        .containsExactly("CONSTRAINT account[1]");
    assertThat(words(bank.commit(bank.changes().update(ann, "balance", number("1e30")))))
        .containsExactly("BOUND account[1].balance");
    bank.offer = Offer.of(Offer.table("rate").reconcilable("percent"));
    Formula huge = Formula.times(number("9".repeat(1000)), RoundingMode.UP);
    assertThat(words(bank.commit(bank.changes().compute(Cell.of("rate.percent", "base"), huge))))
        .containsExactly("CONSTRAINT rate[base].percent");
  }

  @Test
  void aChangeSetHasLimits() {
    Entry entry = new Entry.Replay("f", Map.of());
    ChangeSet empty = bank.changes();

    assertFails(
        () -> new ChangeSet("x", Collections.nCopies(1001, entry), List.of()),
        ErrorCode.BAD_REQUEST,
        "1000 entries");
    assertFails(
        () -> empty.independently(empty.independently(empty)),
        ErrorCode.BAD_REQUEST,
        "none of their own");
    assertFails(() -> ChangeSet.withId("a\nb"), ErrorCode.BAD_REQUEST, "control");
    assertFails(
        () -> empty.insert("t", Map.of("a", "x".repeat(1_000_001))), ErrorCode.BAD_REQUEST, "'a'");
    assertFails(() -> empty.insert("t", Map.of("a", List.of())), ErrorCode.BAD_VALUE, "'a'");
    assertFails(() -> empty.insert("t", Map.of("a", Double.NaN)), ErrorCode.BAD_VALUE, "finite");
    assertFails(() -> empty.insert("t", Map.of("a", "\0")), ErrorCode.BAD_VALUE, "NUL");
  }

  @Test
  void everyTypeSurvivesSerializationAndComparesByValueUnderAwkwardNames() throws Exception {
    shop.db.execute(
        """
        create schema "S?"; grant usage on schema "S?" to shop_run; create domain "S?".code as char(3);
        create table "S?"."T'{x}" (day date, "K,ey" text, "a""b" "S?".code, at timestamptz, local timestamp, doc jsonb, raw json,
          list int[], bytes bytea, real float8, span interval, free numeric, id uuid, big text, primary key (day, "K,ey"));
        insert into "S?"."T'{x}" values ('2030-01-31', 'a,%b', 'x', '2030-01-31 10:00+01', '2030-01-31 10:00', '{"b": 1, "a": null}',
          '{ }', '{1,2}', '\\x00ff', 0.1, '1 day', 1.0, gen_random_uuid(), '')""");
    String table = "\"S?\".\"T'{x}\"";
    bank.offer =
        Offer.of(
            Offer.table(table)
                .writable(
                    "a\"b", "at", "local", "doc", "raw", "list", "bytes", "real", "span", "id",
                    "big")
                .reconcilable("free"));
    Row read = bank.read(table, Key.of(LocalDate.of(2030, 1, 31), "a,%b")).orElseThrow();
    Row respelled =
        Row.of(
            table,
            read.key(),
            Map.of(
                "at",
                OffsetDateTime.parse("2030-01-31T11:00+02:00"),
                "doc",
                "{\"a\":null,\"b\":1}",
                "a\"b",
                "x  ",
                "free",
                1,
                "span",
                "P1D",
                "local",
                LocalDateTime.of(2030, 1, 31, 10, 0)));
    shop.db.execute("update " + table + " set free = free");
    ChangeSet changes =
        bank.changes()
            .dependsOn(read)
            .dependsOn(respelled)
            .update(
                read,
                Map.of("a\"b", "y';", "at", Instant.EPOCH, "list", "{3}", "big", "z".repeat(5000)))
            .compute(new Cell(table + ".free", read.key()), DOUBLE);

    Reconciliation result = bank.commit(copy(changes));

    assertThat(copy(result)).isInstanceOf(Reconciliation.Accepted.class);
    assertThat(words(bank.commit(changes))).isEqualTo(words(result));
    assertThat(bank.read(table, read.key()).orElseThrow().values())
        .containsEntry("a\"b", "y';")
        .containsEntry("at", "1970-01-01T00:00:00Z")
        .containsEntry("list", "{3}")
        .containsEntry("free", number("2.0"));
    assertFails(
        () ->
            bank.commit(bank.changes().dependsOn(Row.of(table, read.key(), Map.of("at", "never")))),
        ErrorCode.BAD_VALUE,
        "entries[0]");
  }

  @SuppressWarnings({"unchecked", "BanSerializableRead"})
  private static <T> T copy(T object) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(object);
    }
    return (T) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
  }

  @Test
  void insertingARowLetsNobodyReadOneOrProbeForKeys() {
    bank.offer =
        Offer.of(
            Offer.table("posting").insertable("account", "amount").onlyRows(List.of()),
            Offer.table("account").insertable("id", "name").onlyRows(List.of(7)));

    assertThat(
            words(bank.commit(bank.changes().insert("posting", Map.of("account", 1, "amount", 5)))))
        .containsExactly("posting[1].id=1*");
    assertThat(bank.commit(bank.changes().insert("posting", Map.of("account", 9))).toString())
        .contains("at entries[0]");

    for (int id : List.of(1, 8)) {
      assertFails(
          () -> bank.commit(bank.changes().insert("account", Map.of("id", id, "name", "x"))),
          ErrorCode.NOT_OFFERED,
          "entries[0]");
    }
    assertFails(
        () -> bank.commit(bank.changes().insert("posting", Map.of("account", 1, "amount", "NaN"))),
        ErrorCode.BAD_VALUE,
        "NaN");
    bank.offer = OFFER;
    assertFails(
        () -> bank.commit(bank.changes().dependsOn(Row.of("posting", 1, Map.of("amount", 0)))),
        ErrorCode.NOT_OFFERED);
    assertFails(() -> bank.read("posting", 1), ErrorCode.NOT_OFFERED);
  }

  @Test
  void aRepeatIsKnownUnderANarrowerOfferButIsToldOnlyWhatThatShowsAndIdsCanBelongToOneClient() {
    ChangeSet changes =
        bank.changes().update(bank.account(1), "balance", 1).update(bank.account(2), "points", 1);
    bank.offer = OFFER.to("ann");
    bank.commit(changes);

    bank.offer =
        Offer.of(Offer.table("account").reconcilable("balance", "points").onlyRows(List.of(2)))
            .to("ann");
    assertThat(words(bank.commit(changes))).containsExactly("account[2].points=1");
    bank.offer = OFFER.to("bob");
    assertThat(words(bank.commit(changes))).containsExactly("BOUND account[1].balance");
  }

  @Test
  void aRowThatTheApplicationsRoleCannotSeeIsMissingEvenForItsGovernedColumn() throws SQLException {
    String role = "teller_" + shop.db.name();
    shop.db.execute(
        "create role %1$s; grant all on account to %1$s; alter table account enable row level security; create policy own on account using (id = 1)"
            .formatted(role));
    Row hidden = Row.of("account", 2, Map.of("balance", 5));
    Bank.Transaction transaction = bank.begin();
    Shop.run(transaction.connection, "set local role " + role);

    assertThat(words(transaction.submit(bank.changes().update(hidden, "balance", 0))))
        .containsExactly("MISSING account[2]");
    assertThat(words(transaction.submit(bank.changes().dependsOn(hidden))))
        .containsExactly("MISSING account[2]");
    assertThat(
            words(
                transaction.submit(
                    bank.changes().update(bank.account(1), Map.of("balance", 0, "name", "A")))))
        .hasSize(2);
  }

  @Test
  void formulasCannotMakeItLockRowsWithoutEnd() {
    List<Entry> entries =
        IntStream.range(0, 30)
            .<Entry>mapToObj(
                n ->
                    new Entry.Compute(
                        Cell.of("account.points", n),
                        new Formula(
                            BigDecimal.ONE,
                            IntStream.range(0, 100)
                                .mapToObj(
                                    m ->
                                        new Formula.Term(
                                            BigDecimal.ONE, Cell.of("rate.price", n + "/" + m)))
                                .toList(),
                            BigDecimal.ZERO,
                            RoundingMode.UP)))
            .toList();

    assertFails(
        () -> bank.commit(new ChangeSet("many", entries, List.of())),
        ErrorCode.BAD_REQUEST,
        "entries[19]",
        "2000");
  }
}
