package io.earmark.container.inside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Escrow;
import jakarta.transaction.RollbackException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The same, and more, with a factory that commits by a mark. */
class OneDatabaseIT extends OwnRowIT {

  /** Notes, in a transaction's own rows, whether it had a mark when it came to commit. */
  private static final String WITNESS =
      """
      create table if not exists witness (xact xid8 primary key, marks bigint);
      create or replace function witness() returns trigger language plpgsql as $$
      begin
        update witness set marks = (select count(*) from earmark.owner where state = 'committed' and xmin = xact::xid)
        where xact = pg_current_xact_id();
        return null;
      end $$;
      drop trigger if exists witnessed on witness;
      create constraint trigger witnessed after insert on witness initially deferred
      for each row execute function witness();
      delete from witness""";

  @BeforeEach
  @SuppressWarnings("UnnecessaryAssignment") // The inherited tests are to use another factory.
  void useMarks() {
    earmark = resources.markingFactory.open();
    stock = earmark.escrow("product.stock");
  }

  @Test
  void theMarkIsInTheTransactionThatJpaWritesIn() throws Exception {
    outside.run(WITNESS);
    String code = product(10);

    container.commit(
        () -> {
          stock.take(code, 3);
          resources
              .em
              .createNativeQuery("insert into witness values (pg_current_xact_id())")
              .executeUpdate();
          // A factory without the property joins the same branch.
          assertThat(resources.factory.open().escrow("product.stock").takeUpTo(code, 9))
              .isEqualTo("7");
        });

    assertThat(outside.run("select marks from witness")).isEqualTo("1");
    assertStock(code, 0);
  }

  @Test
  void aTransactionWithNoRowOfItsOwnCommitsOrRollsBack() throws Exception {
    String code = product(10);

    container.commit(() -> stock.take(code, 3));
    container.rollBack(() -> stock.take(code, 4));

    assertThat(available(code)).isEqualTo(7);
    assertStock(code, 7);
  }

  @Test
  void whereNoMarkIsSafeItCommitsByXa() throws Exception {
    outside.run(WITNESS);
    String code = product(10);
    Escrow misled = resources.misledFactory.open().escrow("product.stock");

    container.commit(
        () -> {
          misled.take(code, 3);
          jdbc.run("insert into witness values (pg_current_xact_id())");
        });
    container.commit(
        () -> {
          jdbc.run("set transaction isolation level repeatable read");
          jdbc.run("insert into witness values (pg_current_xact_id())");
          stock.take(code, 2);
        });

    assertThat(outside.run("select count(*) from witness where marks = 0")).isEqualTo("2");
    assertStock(code, 5);
  }

  @Test
  void aLostHoldRollsTheOrderBack() throws Exception {
    String code = product(10);
    transaction.begin();
    stock.take(code, 3);
    resources.em.find(Product.class, code).rename("cup");
    outside.run(
        "update earmark.owner set deadline = now() where state = 'active' and kind = 'transaction'");

    assertThatThrownBy(transaction::commit).isInstanceOf(RollbackException.class);
    assertThat(outside.run("select name from product where code = ?", code)).isEqualTo("mug");
    assertStock(code, 10);
  }
}
