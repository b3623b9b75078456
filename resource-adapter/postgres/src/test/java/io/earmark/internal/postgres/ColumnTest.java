package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.escrow.Column;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnTest {

  @RegisterExtension final Shop shop = new Shop();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          # the column v, holding 10, beside lim = 20.005 | bounds         | min          | max
          smallint                           | min => null                   | -32768       | 32767
          integer                            | min => '-5', max => '50'      | -5           | 50
          bigint                             | above => '0'                  | 1            | 9223372036854775807
          numeric(6,2)                       | above => '0', below => '99.5' | 0.01         | 99.49
          numeric(6,2)                       | min => '0.001'                | 0.01         | 9999.99
          numeric(3,-1)                      | above => '0'                  | 10           | 9990
          numeric                            | min => '0', below => '11', scale => 3 | 0.000 | 10.999
          numeric(6,2)                       | min => '-lim', max => 'lim'   | -20.00       | 20.00
          integer                            | above => '- lim', below => '"lim"' | -20     | 20
          integer check (v between -3 and 12)| min => '-9'                   | -3           | 12
          numeric(6,1) check (0 < v) check (v <= lim) | max => '30'          | 0.1          | 20.0
          integer check (v >= -lim)          | max => '10'                   | -20          | 10
          credit                             | max => '40'                   | -7.5         | 40.0
          """)
  void theTightestBoundOnEachSideHoldsExactly(
      String type, String bounds, BigDecimal min, BigDecimal max) {
    shop.db.execute(
        """
        create domain credit as numeric(5,1) check (value >= -7.5);
        create table t (id int primary key, lim numeric, v %s);
        insert into t values (1, 20.005, 10), (2, 20.005, 10);
        select earmark.add_column('t.v', %s)"""
            .formatted(type, bounds));
    Numbers numbers = shop.engine.read("t.v", Key.of(1));
    assertThat(List.of(numbers.min(), numbers.max())).containsExactly(min, max);
    BigDecimal unit = BigDecimal.ONE.scaleByPowerOfTen(-shop.engine.column("t.v").scale());

    Outcome all =
        shop.engine.submit(Request.of(Change.takeUpTo("t.v", 1, shop.engine.column("t.v").span())));
    assertThat(all.orThrow().amounts().get(0)).isEqualByComparingTo(BigDecimal.TEN.subtract(min));
    if (numbers.room().signum() > 0) {
      shop.engine.submit(Request.of(Change.add("t.v", 2, numbers.room()))).orThrow();
    }

    assertFails(
        shop.engine.submit(Request.of(Change.take("t.v", 1, unit)))::orThrow, ErrorCode.NOT_ENOUGH);
    assertFails(
        shop.engine.submit(Request.of(Change.add("t.v", 2, unit)))::orThrow, ErrorCode.NO_ROOM);
    assertThat(shop.db.strings("select v from t order by id"))
        .map(BigDecimal::new)
        .usingElementComparator(BigDecimal::compareTo)
        .containsExactly(min, max);
  }

  static Stream<Arguments> keys() {
    UUID uuid = UUID.fromString("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11");
    return Stream.of(
        Arguments.of("text", "E'O''Neil \"x\", \\\\ {ü}%2C;--'", "O'Neil \"x\", \\ {ü}%2C;--"),
        Arguments.of("text", "''", ""),
        Arguments.of("text", "'NULL'", "NULL"),
        Arguments.of("varchar(3) collate \"POSIX\"", "'abc'", "abc"),
        Arguments.of("char(6)", "'ab'", "ab  "),
        Arguments.of("smallint", "-7", "-007"),
        Arguments.of("bigint", "9223372036854775807", Long.MAX_VALUE),
        Arguments.of("numeric", "100.50", new BigDecimal("1.005E2")),
        Arguments.of("numeric(5,2)", "0", 0),
        Arguments.of("uuid", "'" + uuid + "'", uuid),
        Arguments.of("uuid", "'" + uuid + "'", uuid.toString().toUpperCase(Locale.ROOT)),
        Arguments.of("boolean", "true", true),
        Arguments.of("date", "'0999-02-03'", LocalDate.of(999, 2, 3)),
        Arguments.of("timestamp", "'2030-02-03 04:05'", LocalDateTime.of(2030, 2, 3, 4, 5)),
        Arguments.of(
            "timestamptz",
            "'2030-02-03 04:05:06.12+02'",
            Instant.parse("2030-02-03T02:05:06.120Z")),
        Arguments.of("timestamptz", "'2030-02-03 04:05+02'", "2030-02-02 21:05-05:00"));
  }

  @ParameterizedTest
  @MethodSource("keys")
  void adapterAndGuardAgreeOnAKeyAloneOrInAComposite(String type, String literal, Object key) {
    shop.db.execute(
        """
        create table one (k %1$s primary key, v int); insert into one values (%2$s, 10);
        create table two (v int, k %1$s, n text, primary key (n, k)); insert into two values (10, %2$s, 'a,b');
        select earmark.add_column('one.v', min => '0'), earmark.add_column('two.v', min => '0')"""
            .formatted(type, literal));
    Branch holder = shop.begin();
    holder
        .submit(
            Request.of(Change.take("one.v", key, 7), Change.take("two.v", Key.of("a,b", key), 7)))
        .orThrow();

    for (String table : List.of("one", "two")) {
      assertThatThrownBy(
              () ->
                  shop.db.execute(
                      """
                      do $$ begin
                        set local timezone = 'Asia/Kathmandu'; set local datestyle = 'German';
                        update %s set v = 6;
                      end $$"""
                          .formatted(table)))
          .hasMessageContaining("held 7");
    }
    commit(holder);
    await().until(() -> shop.db.number("select one.v + two.v from one, two") == 6);
    Column two = shop.engine.column("two.v");
    String stored = shop.db.strings("select key from earmark.rows_" + two.id()).get(0);
    assertThat(two.item(two.parseKey(stored)).key()).isEqualTo(stored);
  }

  @Test
  void namesThatNeedQuotesStayNames() {
    String table = "\"Sales; drop\".\"Order \"\"%s\"\" $$ 'x'\"";
    String column = table + ".\"In.Stock @ wanted $1\"";
    shop.db.execute(
        """
        create schema "Sales; drop";
        create table %s ("wanted @ %%I" text primary key, "In.Stock @ wanted $1" int, "Floor" int);
        insert into %1$s values ('k', 10, 4);
        select earmark.add_column('%s', min => '"Floor"')"""
            .formatted(table, column.replace("'", "''")));

    assertThat(shop.engine.submit(Request.of(Change.takeUpTo(column, "k", 9))).orThrow().amounts())
        .containsExactly(new BigDecimal(6));
    assertThat(shop.db.number("select \"In.Stock @ wanted $1\" from " + table)).isEqualTo(4);
    assertThat(
            shop.db.strings(
                "select earmark.shift_%d('k', 1)".formatted(shop.engine.column(column).id())))
        .containsExactly("t");
  }

  @Test
  void anUnquotedNameFoldsToLowerCase() {
    shop.stock("A", 3);
    assertThat(shop.engine.read("PUBLIC.Product.STOCK", Key.of("A")).value()).isEqualTo("3");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id int, v int                      | 't.v'                        | CANNOT_GOVERN  | has no primary key
          id float primary key, v int        | 't.v'                        | CANNOT_GOVERN  | type float8
          id int primary key, v float        | 't.v'                        | CANNOT_GOVERN  | exact sums
          id int primary key, v numeric      | 't.v'                        | CANNOT_GOVERN  | --scale 2
          id int primary key, v int          | 't.v', scale => 2            | CANNOT_GOVERN  | scale 0
          id int, v int, primary key (id, v) | 't.v'                        | CANNOT_GOVERN  | part of the primary key
          id int primary key, v int          | 'prodcut.v'                  | UNKNOWN_TABLE  | Did you mean product?
          id int primary key, v int          | 'product.stok'               | UNKNOWN_COLUMN | Did you mean stock?
          id int primary key, v int          | 't'                          | UNKNOWN_COLUMN | TABLE.COLUMN
          id int primary key, v int          | 't.v', min => '1,5'          | BAD_BOUND      | neither a number
          id int primary key, v int          | 't.v', min => 'v'            | BAD_BOUND      | governed itself
          id int primary key, v int          | 't.v', min => '5', below => '5' | BAD_BOUND   | leave no value
          id int primary key, v int          | 't.v', min => '0', above => '0' | BAD_BOUND   | one lower bound
          id int primary key, v int          | 'product.stock', min => '1'  | BAD_BOUND      | already governed
          id int primary key, v int          | 't.v', min => '4'            | OUTSIDE_BOUNDS | t.v[1] is 3, outside its bounds (min 4)
          """)
  void aColumnThatCannotBeGovernedSaysWhyAndChangesNothing(
      String definition, String arguments, ErrorCode code, String words) {
    shop.db.execute("create table t (%s); insert into t values (1, 3)".formatted(definition));

    assertFails(() -> call("earmark.add_column(" + arguments + ")"), code, words);

    assertThat(shop.db.strings("select name from earmark.governed_column")).containsExactly(STOCK);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "check (v % 2 = 0)",
        "check (v >= 0 or id = 1)",
        "check (abs(v) < 9)",
        "check (not v > 9)",
        "unique"
      })
  void aConstraintThatIsNoSimpleBoundGetsAWarning(String constraint) {
    shop.db.execute("create table t (id int primary key, v int " + constraint + ")");

    assertThat(shop.db.strings("select unnest(warnings) from earmark.add_column('t.v')"))
        .singleElement()
        .asString()
        .contains("is not a simple bound");
    assertThat(shop.db.number("select count(*) from earmark.bound where source = 'check'"))
        .isZero();
  }

  @Test
  void aColumnIsRemovedOnlyOnceNothingIsPromisedAndCanComeBackWithOtherBounds() {
    shop.stock("A", 10);
    Branch holder = shop.holding("A", 7);
    assertFails(
        () -> call("earmark.remove_column('product.stock')"), ErrorCode.COLUMN_IN_USE, "held 7");
    commit(holder);
    shop.awaitStored("A", 3);

    call("earmark.remove_column('product.stock')");
    shop.db.execute("update product set stock = -4");
    assertThat(
            shop.db.number("select count(*) from pg_trigger where tgrelid = 'product'::regclass"))
        .isZero();
    call("earmark.add_column('product.stock', min => '-5')");

    shop.engine.submit(take("A", 1)).orThrow();
    shop.awaitStored("A", -5);
    call("earmark.remove_column('product.stock')");
    assertFails(
        () -> shop.engine.submit(take("A", 1)), ErrorCode.UNKNOWN_COLUMN, "earmark column add");
  }

  @Test
  void aDroppedViewLosesNoCommittedChangeAndARepeatedAddBringsItBack() {
    shop.stock("A", 10);
    Branch holder = shop.holding("A", 7);
    shop.db.execute("drop view earmark.rows_1");
    commit(holder);

    assertFails(
        () -> call("earmark.remove_column('product.stock')"), ErrorCode.COLUMN_IN_USE, "-7");
    call("earmark.add_column('product.stock', min => '0')");

    shop.awaitStored("A", 3);
  }

  @Test
  void aRenamedColumnIsStillTheSameOneAndItsOldNameIsNot() {
    shop.stock("A", 10);
    shop.holding("A", 9);
    shop.engine.submit(take("A", 1).withId("once")).orThrow();

    shop.db.execute(
        "alter table product rename stock to qty; alter table product add stock int; alter table product rename to article");

    Engine later = shop.server(Settings.DEFAULT);
    Request again = Request.of(Change.take("article.qty", "A", 1));
    assertThat(shop.db.strings("select added from earmark.add_column('article.qty', min => '0')"))
        .containsExactly("f");
    assertFails(later.submit(again)::orThrow, ErrorCode.NOT_ENOUGH, "article.qty[A]", "held 9");
    assertThat(later.submit(again.withId("once"))).isInstanceOf(Outcome.AlreadyDone.class);
    assertFails(() -> later.read("article.stock", Key.of("A")), ErrorCode.UNKNOWN_COLUMN);
    assertFails(
        () -> call("earmark.add_column('article.stock', max => 'qty')"),
        ErrorCode.BAD_BOUND,
        "governed itself");
  }

  @Test
  void aRepairAfterAKeyColumnWasRenamedKeepsTheItemsApart() {
    shop.db.execute(
        "create table inv (site text, code text, n int, primary key (site, code));"
            + "insert into inv values ('W', 'MUG', 10), ('W', 'JUG', 10); select earmark.add_column('inv.n', min => '0')");
    shop.begin().submit(Request.of(Change.take("inv.n", Key.of("W", "MUG"), 3))).orThrow();

    shop.db.execute("alter table inv rename code to sku; drop view earmark.rows_2");
    call("earmark.add_column('inv.n', min => '0')");

    assertThatThrownBy(() -> shop.db.execute("update inv set n = 0 where sku = 'MUG'"))
        .hasMessageContaining("held 3");
    shop.db.execute("update inv set n = 0 where sku = 'JUG'");
  }

  @Test
  void aNewColumnUnderADroppedOnesNameDoesNotInheritItsPromises() {
    shop.db.execute("alter table product drop stock cascade; alter table product add stock int");

    assertFails(
        () -> call("earmark.add_column('product.stock', min => '0')"),
        ErrorCode.CANNOT_GOVERN,
        "column remove");
    call("earmark.remove_column('product.stock')");
    call("earmark.add_column('product.stock', min => '0')");
  }

  @Test
  void aRequestIdOutlastsNewBounds() {
    shop.stock("A", 10);
    shop.engine.submit(take("A", 1).withId("once")).orThrow();

    call("earmark.remove_column('product.stock')");
    call("earmark.add_column('product.stock', min => '1')");

    assertThat(shop.server(Settings.DEFAULT).submit(take("A", 1).withId("once")))
        .isInstanceOf(Outcome.AlreadyDone.class);
  }

  @Test
  void aTableThatBecomesAPartitionStaysGuardedAndIsNeverGovernedTwice() {
    shop.stock("A", 10);
    shop.holding("A", 7);
    shop.db.execute("create table whole (like product including all) partition by list (code)");
    String attach = "alter table whole attach partition product default";
    shop.db.execute(attach);

    assertThatThrownBy(() -> shop.db.execute("truncate product")).hasMessageContaining("EM-104");
    assertThatThrownBy(() -> shop.db.execute("truncate whole")).hasMessageContaining("EM-104");
    assertFails(
        () -> call("earmark.add_column('whole.stock')"),
        ErrorCode.CANNOT_GOVERN,
        "shares rows with product.stock");

    shop.db.execute(
        "alter table whole detach partition product; select earmark.add_column('whole.stock');"
            + attach);
    assertFails(
        () -> shop.engine.read("whole.stock", Key.of("A")), ErrorCode.CANNOT_GOVERN, "shares rows");
  }

  @Test
  void theUnguardedRowsOfATableThatInheritsAreNotItems() {
    shop.db.execute(
        "create table heir () inherits (product); insert into heir values ('H', '', 5)");

    assertFails(() -> shop.engine.submit(take("H", 1)), ErrorCode.UNKNOWN_KEY);
  }

  @Test
  void messagesUseTheNameThatARenamedTableHasNow() {
    shop.stock("A", 1);
    shop.db.execute("alter table product rename to article");

    assertFails(
        shop.engine.submit(Request.of(Change.take("article.stock", "A", 2)))::orThrow,
        ErrorCode.NOT_ENOUGH,
        "item show article.stock A");
    assertThatThrownBy(() -> shop.db.execute("update article set stock = -1"))
        .hasMessageContaining("article.stock[A]");
  }

  private void call(String function) {
    try {
      shop.db.execute("select " + function);
    } catch (IllegalStateException e) {
      throw SqlErrors.translate((SQLException) e.getCause());
    }
  }
}
