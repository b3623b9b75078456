package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Bank.number;
import static io.earmark.internal.postgres.Library.items;
import static io.earmark.internal.postgres.Library.table;
import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.ErrorCode;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Scope;
import io.earmark.multiversion.VersionedRow;
import io.earmark.multiversion.VersionedTable;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.LocalDate;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whatever would stop a termination is found before the commit, and stays so. */
class VersionConstraintTest {
  @RegisterExtension final Shop shop = new Shop();
  private Library library;

  @BeforeEach
  void open() {
    library = new Library(shop, "many");
    shop.stock("A", 1);
    shop.stock("B", 1);
    shop.db.execute(
        """
        create table author (id bigint generated always as identity primary key, mail varchar(12) not null, mentor bigint references author,
          born timestamptz default '2000-01-01 00:00+00', fee numeric(5, 2) check (fee >= 0), twice numeric generated always as (fee * 2) stored,
          product text references product on delete cascade, doc jsonb, tags text[], note text);
        create unique index author_mail on author (lower(mail)) where fee is distinct from 99;
        create index author_note on author (note);
        create table review (id int primary key, author int references author deferrable initially deferred);
        insert into author (mail) values ('ann'), ('bob');
        select earmark.add_multiversion('author')""");
  }

  private static VersionedTable authors(Scope scope) {
    return table(scope, "author");
  }

  /** Commits without terminating. */
  private UUID pending(Consumer<VersionedTable> work) {
    Branch branch = shop.begin();
    work.accept(authors(branch));
    UUID id = branch.withholdTermination();
    commit(branch);
    return id;
  }

  private static void assertBreaks(Runnable write, String words) {
    assertFails(write, ErrorCode.CONSTRAINT, words);
  }

  @Test
  void aVersionHasItsDefaultsAndGeneratedColumnsAndTerminatesAsItWasRead() {
    Branch branch = shop.begin();
    VersionedRow row =
        authors(branch)
            .insert(
                Map.of(
                    "mail",
                    "c\"y\\,()",
                    "fee",
                    "1.5",
                    "doc",
                    "{\"b\":null}",
                    "tags",
                    "{a,\"b c\"}",
                    "note",
                    ""));
    commit(branch);

    assertThat(row.row().values())
        .containsEntry("id", number("3"))
        .containsEntry("born", "2000-01-01T00:00:00Z")
        .containsEntry("twice", number("3.00"))
        .containsEntry("mail", "c\"y\\,()")
        .containsEntry("note", "")
        .containsEntry("mentor", null);
    library.awaitQuiet();
    assertThat(authors(shop.engine).read(3).orElseThrow().row()).isEqualTo(row.row());
    assertThat(authors(shop.engine).update(3, Map.of("fee", 2)).orElseThrow().number("twice"))
        .isEqualByComparingTo("4");
  }

  @Test
  void aTypeNotNullOrCheckRefusesTheWriteAndTheTransactionGoesOn() {
    Branch branch = shop.begin();
    VersionedTable authors = authors(branch);

    assertBreaks(() -> authors.insert(Map.of()), "mail cannot be null");
    assertBreaks(() -> authors.update(1, Map.of("mail", "much too long for it")), "too long");
    assertBreaks(() -> authors.update(1, Map.of("fee", -1)), "author_fee_check");
    assertBreaks(() -> authors.update(1, Map.of("fee", 1000)), "overflow");
    assertBreaks(() -> authors.update(1, Map.of("born", "soon")), "soon");
    assertBreaks(() -> authors.update(1, Map.of("twice", 1)), "generated");
    assertBreaks(() -> authors.update(1, Map.of("note", "x".repeat(3000))), "index author_note");
    assertBreaks(() -> items(branch).insert(Map.of("id", "x")), "that key already");
    assertFails(() -> authors.update(1, Map.of("fee", "0.001")), ErrorCode.BAD_AMOUNT);

    authors.update(1, Map.of("fee", 1));
    commit(branch);
    library.awaitQuiet();
  }

  @Test
  void aUniqueValueCountsFromItsCommitAndCanBePassedOnBeforeItsTermination() {
    assertBreaks(() -> authors(shop.engine).insert(Map.of("mail", "ANN")), "author_mail");
    authors(shop.engine).insert(Map.of("mail", "ANN", "fee", 99));
    UUID rename = pending(authors -> authors.update(1, Map.of("mail", "anna")));

    assertBreaks(() -> authors(shop.engine).update(2, Map.of("mail", "Anna")), "author_mail");
    shop.assertStopped(
        "insert into author (mail) values ('ANNA')", "40001", "EM-104", "author_mail");
    authors(shop.engine).update(2, Map.of("mail", "ann"));

    shop.engine.terminate(rename);
    library.awaitQuiet();
    assertThat(shop.db.strings("select mail from author order by id"))
        .containsExactly("anna", "ann", "ANN");
  }

  @Test
  void aGuardKnowsAUniqueValueWhateverTheWritersDateStyle() {
    shop.db.execute(
        """
        create table shift (id integer primary key, day date unique);
        select earmark.add_multiversion('shift');
        create function abroad() returns void language sql set datestyle = 'SQL, DMY'
          as $$ insert into shift values (2, make_date(2026, 1, 2)) $$""");
    Library.table(shop.begin(), "shift").insert(Map.of("id", 1, "day", LocalDate.of(2026, 1, 2)));

    assertThatThrownBy(() -> shop.db.execute("select abroad()")).hasMessageContaining("EM-104");
  }

  @Test
  void twoRowsSwapAUniqueValueStepByStepAndOfTwoThatWantOneTheYoungerWaits() {
    Branch swap = shop.begin();
    authors(swap).update(1, Map.of("mail", "spare"));
    authors(swap).update(2, Map.of("mail", "ann"));
    authors(swap).update(1, Map.of("mail", "bob"));
    authors(swap).insert(Map.of("mail", "cy"));
    Branch rival = library.start();
    CompletableFuture<VersionedRow> second =
        library.waits(rival, swap, () -> authors(rival).insert(Map.of("mail", "CY")));

    commit(swap);

    assertThatThrownBy(second::join).hasMessageContaining("EM-112");
    rollBack(rival);
    library.awaitQuiet();
    assertThat(shop.db.strings("select mail from author order by id"))
        .containsExactly("bob", "ann", "cy");
  }

  @Test
  void anOrdinaryParentMustExistAndCannotGoWhileAVersionRefersToIt() {
    assertBreaks(
        () -> authors(shop.engine).update(1, Map.of("product", "none")), "author_product_fkey");
    UUID child = pending(authors -> authors.update(1, Map.of("product", "A")));

    shop.assertStopped("delete from product where code = 'A'", "40001", "EM-104");
    shop.assertStopped("update product set code = 'C' where code = 'A'", "40001", "EM-104");
    shop.db.execute("update product set name = 'other'; delete from product where code = 'B'");
    shop.engine.submit(take("A", 1)).orThrow();

    assertThat(shop.engine.terminate(child)).isTrue();
    shop.awaitStored("A", 0);
  }

  @Test
  void aParentGoesOnlyWithoutChildrenAndGetsNoNewOnesMeanwhile() throws SQLException {
    Connection reviewer = shop.open("insert into review values (1, 1)");
    assertFails(() -> authors(shop.server(IMPATIENT)).delete(1), ErrorCode.BUSY, "author_pkey");
    reviewer.commit();
    assertBreaks(() -> authors(shop.engine).delete(1), "refer to it");
    Connection old =
        shop.open("set transaction isolation level repeatable read; select from review");

    UUID gone = pending(authors -> authors.delete(2));

    shop.assertStopped("insert into review values (2, 2)", "40001", "EM-104");
    assertThatThrownBy(() -> run(old, "insert into review values (2, 2)"))
        .hasMessageContaining("serialize");
    old.rollback();
    assertBreaks(() -> authors(shop.engine).update(1, Map.of("mentor", 2)), "does not exist");
    shop.engine.terminate(gone);
    library.awaitQuiet();
  }

  @Test
  void parentsAndChildrenThatAreOnlyVersionsCountInTheSerialOrder() {
    UUID parent = pending(authors -> authors.insert(Map.of("mail", "cy")));
    authors(shop.engine).update(1, Map.of("mentor", 3));
    assertBreaks(() -> authors(shop.engine).delete(3), "refer to it");
    Branch late = library.start();
    authors(shop.engine).update(1, Map.of("mentor", 1));
    assertThat(authors(shop.engine).delete(3)).isTrue();
    assertThat(authors(shop.engine).delete(1)).as("a row that only refers to itself").isTrue();

    assertFails(() -> authors(late).update(2, Map.of("mentor", 3)), ErrorCode.LOST);

    shop.engine.terminate(parent);
    library.awaitQuiet();
    assertThat(shop.db.strings("select mail from author")).containsExactly("bob");
  }

  @Test
  void aForeignKeyThatIsAddedLaterStopsWritesUntilItsTableHasItsGuard() {
    shop.db.execute("create table prize (id int primary key, author bigint references author)");

    assertFails(
        () -> authors(shop.engine).delete(1),
        ErrorCode.NO_GUARDS,
        "prize",
        "earmark table add author --multiversion");

    assertThat(shop.db.number("select guards_repaired from earmark.add_multiversion('author')"))
        .isOne();
    assertThat(authors(shop.engine).delete(1)).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "numeric, 5, -5, -5.00",
    "bigint, 1, 4294967296, 4294967296",
    "timestamptz, 2000-01-01 00:00:00.000001+00, 2000-01-01 01:11:34.967296+00, 2000-01-01 02:11:34.967296+01",
    "char(3), a, b, 'b '",
    "interval, 1 hour, 1 day, 24 hours"
  })
  void keyValuesAreToldApartAsTheIndexDoesWhateverTheirHashes(
      String type, String one, String other, String likeOther) {
    shop.db.execute(
        """
        create domain code as %s;
        create table tag (id int primary key, v code unique);
        create unique index again on tag (v);
        insert into tag values (1, '%s');
        select earmark.add_multiversion('tag')"""
            .formatted(type, one));
    Branch branch = shop.begin();
    VersionedTable tags = table(branch, "tag");

    tags.insert(Map.of("id", 2, "v", other));

    assertBreaks(() -> tags.update(1, Map.of("v", other)), "same value");
    assertBreaks(() -> tags.insert(Map.of("id", 3, "v", likeOther)), "same value");
  }

  @Test
  void anOlderTransactionCannotRemoveTheChildThatStoppedAYoungerOnesDelete() {
    authors(shop.engine).update(2, Map.of("mentor", 1));
    Branch older = library.start();
    assertBreaks(() -> authors(shop.begin()).delete(1), "refer to it");

    assertFails(() -> authors(older).delete(2), ErrorCode.LOST);
  }

  @Test
  void aDeleteThatAChildStoppedCannotSucceedOnceAYoungerTransactionRemovesIt() {
    authors(shop.engine).update(2, Map.of("mentor", 1));
    Branch older = shop.begin();
    assertBreaks(() -> authors(older).delete(1), "refer to it");

    authors(shop.engine).delete(2);

    assertThat(shop.db.number("select count(*) from author")).isEqualTo(2);
    assertFails(() -> authors(older).delete(1), ErrorCode.LOST);
    rollBack(older);
    library.awaitQuiet();
    assertThat(shop.db.strings("select mail from author")).containsExactly("ann");
  }

  @Test
  void aTriggerThatCouldStopATerminationStopsTheWrite() {
    shop.db.execute(
        """
        create function audit() returns trigger language plpgsql as $$ begin return null; end $$;
        create trigger audit after update on author execute function audit()""");

    assertFails(
        () -> authors(shop.engine).update(1, Map.of("fee", 1)),
        ErrorCode.CANNOT_GOVERN,
        "earmark: safe");

    shop.db.execute("comment on trigger audit on author is 'earmark: safe'");
    assertThat(authors(shop.engine).update(1, Map.of("fee", 1))).isPresent();
  }
}
