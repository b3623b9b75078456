package io.earmark.container.inside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.EarmarkException;
import io.earmark.Outcome;
import java.sql.Connection;
import org.junit.jupiter.api.Test;

/** One transaction reaches one row both through Earmark and on its own connection. */
class OwnRowIT extends InsideServer {

  private static final String RENAME = "update product set name = 'cup' where code = ?";
  private static final String SUBTRACT = "update product set stock = stock - ? where code = ?";
  private static final String INSERT = "insert into product values (?, 'mug', 10)";

  @Test
  void aRenameByJdbcThenATakeCommitTogether() throws Exception {
    String code = product(10);
    commit(() -> jdbc.run(RENAME, code), () -> stock.take(code, 3));
    assertRenamedAndTaken(code);
  }

  @Test
  void aTakeThenARenameByJdbcCommitTogether() throws Exception {
    String code = product(10);
    commit(() -> stock.take(code, 3), () -> jdbc.run(RENAME, code));
    assertRenamedAndTaken(code);
  }

  @Test
  void aFlushedRenameByJpaThenATakeCommitTogether() throws Exception {
    String code = product(10);
    commit(
        () -> resources.em.find(Product.class, code).rename("cup"),
        resources.em::flush,
        () -> stock.take(code, 3));
    assertRenamedAndTaken(code);
  }

  @Test
  void aTakeThenARenameByJpaCommitTogether() throws Exception {
    String code = product(10);
    commit(() -> stock.take(code, 3), () -> resources.em.find(Product.class, code).rename("cup"));
    assertRenamedAndTaken(code);
  }

  @Test
  void aTakeThenSqlOnTheSameColumnCommitIfBothFit() throws Exception {
    String code = product(10);
    commit(() -> stock.take(code, 3), () -> jdbc.run(SUBTRACT, 7, code));
    assertStock(code, 0);
  }

  @Test
  void aTakeThenSqlOnTheSameColumnIsStoppedIfTheyDoNot() throws Exception {
    String code = product(10);
    transaction.begin();
    stock.take(code, 3);
    assertThatThrownBy(() -> jdbc.run(SUBTRACT, 8, code)).hasMessageContaining("EM-104");
    transaction.rollback();
    assertStock(code, 10);
  }

  @Test
  void aBoundTransactionTakesFromARowThatItInserted() throws Exception {
    String code = newCode();
    container.commit(
        () -> {
          try (Connection connection = resources.shop.getConnection()) {
            earmark.bind(connection);
            Sql.run(connection, INSERT, code);
            stock.take(code, 3);
            assertThat(stock.tryTake(code, 8)).isInstanceOf(Outcome.Refused.class);
          }
        });
    assertStock(code, 7);
  }

  @Test
  void aBoundTransactionTakesFromAColumnThatItChanged() throws Exception {
    String code = product(10);
    container.commit(
        () -> {
          try (Connection connection = resources.shop.getConnection()) {
            earmark.bind(connection);
            stock.take(code, 1);
            Sql.run(connection, SUBTRACT, 2, code);
            stock.take(code, 4);
            assertThat(stock.tryTake(code, 4)).isInstanceOf(Outcome.Refused.class);
          }
        });
    assertStock(code, 3);
  }

  @Test
  void jpasConnectionCanBeBound() throws Exception {
    String code = newCode();
    commit(
        () -> resources.em.createNativeQuery(INSERT).setParameter(1, code).executeUpdate(),
        () -> earmark.bind(resources.em.unwrap(Connection.class)),
        () -> stock.take(code, 3));
    assertStock(code, 7);
  }

  @Test
  void withoutBindingATakeOnARowJustInsertedSaysWhatToDo() throws Exception {
    String code = newCode();
    container.commit(
        () -> {
          jdbc.run(INSERT, code);
          assertThatThrownBy(() -> stock.take(code, 3))
              .isInstanceOf(EarmarkException.class)
              .hasMessageContaining("bind");
        });
    assertStock(code, 10);
  }

  private void commit(Work... steps) throws Exception {
    container.commit(
        () -> {
          for (Work step : steps) {
            step.run();
          }
        });
  }

  private void assertRenamedAndTaken(String code) throws Exception {
    assertThat(outside.run("select name from product where code = ?", code)).isEqualTo("cup");
    assertStock(code, 7);
  }
}
