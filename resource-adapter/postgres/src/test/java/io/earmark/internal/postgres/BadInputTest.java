package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Request;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BadInputTest {

  @RegisterExtension final Shop shop = new Shop();

  @Test
  void badInputNamesItsCauseChangesNothingAndLeavesTheTransactionUsable() {
    shop.stock("A", 10);
    shop.db.execute(
        """
        create table account (id int primary key, balance int, credit int);
        insert into account values (1, 5, null), (2, null, 5), (3, 5, 5);
        select earmark.add_column('account.balance', min => '-credit');
        set session_replication_role = replica;
        update account set balance = -6 where id = 3""");
    Branch branch = shop.holding("A", 1);
    BiFunction<String, Object, Runnable> taking =
        (column, key) ->
            () ->
                branch.submit(Request.of(Change.take(STOCK, "A", 1), Change.take(column, key, 1)));
    Function<String, Runnable> amount =
        text -> () -> branch.submit(Request.of(Change.take(STOCK, "A", new BigDecimal(text))));

    assertFails(taking.apply("nothing.stock", "A"), ErrorCode.UNKNOWN_TABLE, "no table nothing");
    assertFails(taking.apply("product.stok", "A"), ErrorCode.UNKNOWN_COLUMN, "Did you mean stock?");
    assertFails(
        taking.apply("product.name", "A"),
        ErrorCode.UNKNOWN_COLUMN,
        "earmark column add product.name");
    assertFails(taking.apply("product.stock\0", "A"), ErrorCode.UNKNOWN_COLUMN, "NUL");
    assertFails(taking.apply(STOCK, "a"), ErrorCode.UNKNOWN_KEY, "product.stock[a]");
    assertFails(taking.apply(STOCK, null), ErrorCode.BAD_KEY, "null");
    assertFails(taking.apply(STOCK, 7), ErrorCode.BAD_KEY, "needs text for code");
    assertFails(taking.apply(STOCK, "A\0"), ErrorCode.BAD_KEY, "needs text");
    assertFails(taking.apply(STOCK, "é".repeat(1001)), ErrorCode.BAD_KEY, "2000 bytes");
    assertFails(
        taking.apply(STOCK, Key.of("A", "B")), ErrorCode.BAD_KEY, "1 part(s) (code), not 2");
    assertFails(taking.apply("account.balance", "one"), ErrorCode.BAD_KEY, "an integer");
    assertFails(taking.apply("account.balance", 1L << 40), ErrorCode.BAD_KEY, "an integer");
    assertFails(
        taking.apply("account.balance", 1), ErrorCode.NULL_VALUE, "its bound credit is null");
    assertFails(taking.apply("account.balance", 2), ErrorCode.NULL_VALUE, "its value is null");
    assertFails(taking.apply("account.balance", 3), ErrorCode.OUTSIDE_BOUNDS, "it is -6", "min -5");
    assertFails(amount.apply("0"), ErrorCode.BAD_AMOUNT, "above zero");
    assertFails(amount.apply("-1"), ErrorCode.BAD_AMOUNT, "above zero");
    assertFails(amount.apply("1.5"), ErrorCode.BAD_AMOUNT, "finer than the column's unit, 1");
    assertFails(amount.apply("1E-999999999"), ErrorCode.BAD_AMOUNT, "finer");
    assertFails(amount.apply("4294967296"), ErrorCode.BAD_AMOUNT, "too large");
    assertFails(amount.apply("1E+999999999"), ErrorCode.BAD_AMOUNT, "too large");
    assertFails(() -> branch.read(STOCK, Key.of("Z")), ErrorCode.UNKNOWN_KEY, "product.stock[Z]");
    assertFails(() -> Request.of(List.of()), ErrorCode.BAD_REQUEST, "1 to 50000");
    assertFails(() -> take("A", 1).withId("x".repeat(201)), ErrorCode.BAD_REQUEST, "200");
    assertFails(() -> take("A", 1).withId("a\0"), ErrorCode.BAD_REQUEST, "control character");
    assertFails(() -> take("A", 1).waitingUpTo(Duration.ofDays(1)), ErrorCode.BAD_REQUEST, "waits");

    amount.apply("2.000").run();
    commit(branch);
    shop.awaitStored("A", 7);
  }

  @Test
  void aDatabaseWithNoSchemaOrANewerOneIsRefusedSayingWhatToRun() {
    Engine bare = shop.server(Postgres.shared().createDatabase(), Settings.DEFAULT);
    assertFails(() -> bare.submit(take("A", 1)), ErrorCode.WRONG_SCHEMA, "Run: earmark init");

    shop.stock("A", 10);
    shop.engine.submit(take("A", 1)).orThrow();
    shop.db.execute("update earmark.installation set version = 99");

    assertFails(() -> shop.engine.submit(take("A", 1)), ErrorCode.WRONG_SCHEMA, "version 99");
    assertFails(() -> Schema.install(shop.db.dataSource()), ErrorCode.WRONG_SCHEMA, "version 99");
    assertThat(shop.stored("A")).isEqualTo(9);
  }

  @Test
  void thePrintedScriptInstallsTheSchemaAndInstallingAgainChangesNothing() {
    Database other = Postgres.shared().createDatabase();

    other.execute(Schema.script(0));

    assertThat(Schema.install(other.dataSource())).isEqualTo(Schema.VERSION);
    String objects = "select count(*) from pg_depend where refobjid = 'earmark'::regnamespace";
    shop.db.execute(
        "select earmark.remove_column('product.stock'); drop function earmark.guard_for_reservation");
    assertThat(other.number(objects)).isEqualTo(shop.db.number(objects)).isPositive();
  }
}
