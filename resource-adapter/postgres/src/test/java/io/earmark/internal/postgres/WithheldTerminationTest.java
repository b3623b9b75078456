package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Bank.number;
import static io.earmark.internal.postgres.Library.items;
import static io.earmark.internal.postgres.Library.read;
import static io.earmark.internal.postgres.Library.write;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import io.earmark.multiversion.VersionedRow;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WithheldTerminationTest {
  @RegisterExtension final Shop shop = new Shop();
  private Library library;

  @BeforeEach
  void open() {
    library = new Library(shop, "many");
  }

  @Test
  void aChequeIsCommittedAndVisibleAndCanBeSpentOnceItClears() {
    write(shop.engine, "x", 30);
    Branch deposit = shop.begin();
    write(deposit, "x", read(deposit, "x") + 100);
    UUID cheque = deposit.withholdTermination();
    assertFails(() -> shop.engine.terminate(cheque), ErrorCode.BRANCH_STATE, "not committed");
    commit(deposit);
    write(shop.engine, "x", 120);

    VersionedRow row = items(shop.engine).read("x").orElseThrow();
    assertThat(List.of(row.number("n"), row.cleared("n")))
        .containsExactly(number("120"), number("20"));
    assertThat(library.stored()).isEqualTo("x30 y0 z0");

    assertThat(shop.engine.terminate(cheque)).isTrue();

    assertThat(shop.engine.terminate(cheque)).isTrue();
    assertThat(items(shop.engine).read("x").orElseThrow().cleared("n")).isEqualByComparingTo("120");
    assertThat(library.stored()).isEqualTo("x120 y0 z0");
    assertFails(() -> shop.engine.terminate(UUID.randomUUID()), ErrorCode.UNKNOWN_BRANCH);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEscrowAddIsInTheValueButNotAvailableWhileTakesGoOnAndTerminate(boolean busyAtCommit)
      throws SQLException {
    shop.stock("A", 10);
    shop.stock("B", 10);
    Branch transfer = shop.begin();
    transfer.submit(Request.of(Change.take(STOCK, "B", 5), Change.add(STOCK, "A", 100))).orThrow();
    UUID cheque = transfer.withholdTermination();
    Connection locker =
        shop.open(busyAtCommit ? "select from earmark.item for no key update" : "select");
    commit(transfer);

    Numbers numbers = shop.numbers("A");
    assertThat(List.of(numbers.value(), numbers.uncleared(), numbers.available()))
        .map(BigDecimal::intValue)
        .containsExactly(110, 100, 10);
    locker.rollback();
    assertThat(shop.engine.submit(take("A", 11))).isInstanceOf(Outcome.Refused.class);
    shop.engine.submit(take("A", 4)).orThrow();
    shop.awaitStored("A", 6);
    shop.awaitStored("B", 5);
    shop.assertStopped("delete from product where code = 'A'", "23514", "EM-104");

    shop.engine.terminate(cheque);

    shop.awaitStored("A", 106);
    assertThat(shop.available("A")).isEqualTo(106);
    assertThat(shop.db.number("select count(*) from earmark.version where terminated_at is null"))
        .isZero();
  }

  @Test
  void anAddThatWouldGoStraightIntoItsRowCannotBeWithheld() throws SQLException {
    Branch branch = shop.begin();
    branch.bind(shop.open("insert into product values ('N', 'new', 5)"));
    branch.withholdTermination();

    assertFails(
        () -> branch.submit(add("N", 1)), ErrorCode.WRONG_TRANSACTION, "cannot be withheld");
  }

  @Test
  void aChequeThatBouncesIsTakenBackUnderAPinBeforeAnyoneCanSpendIt() {
    shop.stock("A", 10);
    Branch deposit = shop.begin();
    deposit.submit(Request.of(Change.add(STOCK, "A", 100))).orThrow();
    UUID cheque = deposit.withholdTermination();
    commit(deposit);

    Branch bounce = shop.begin();
    bounce.pin(List.of(io.earmark.Cell.of(STOCK, "A")));
    assertThat(shop.engine.terminate(cheque)).isTrue();
    bounce.submit(take("A", 100)).orThrow();
    commit(bounce);

    assertThat(shop.numbers("A").available()).isEqualByComparingTo("10");
    assertThat(shop.numbers("A").value()).isEqualByComparingTo("10");
  }
}
