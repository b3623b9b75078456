package io.earmark.jpa;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.RefusedException;
import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import jakarta.persistence.OptimisticLockException;
import jakarta.transaction.RollbackException;
import java.math.BigDecimal;
import java.sql.Connection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Changes to managed entities. */
class FlushTest extends Shop {

  @Test
  void aChangeIsReplayedOnTodaysValueAndLeavesTheVersion() throws Exception {
    RIG.commit(
        em -> {
          Product product = find(em);
          anotherTakes(10);
          product.stock -= 2;
        });
    assertThat(row()).isEqualTo("mug 88 1");
    assertThat(Rig.BINDS).hasValue(0);
  }

  @Test
  void theNextTransactionLoadsWhatThisOneCommitted() throws Exception {
    for (int left = 97; left > 80; left -= 3) {
      RIG.commit(em -> find(em).stock -= 3);

      assertThat(RIG.<Integer>get(em -> find(em).stock)).isEqualTo(left);
    }
  }

  @Test
  void eachOfSeveralFlushesCountsOnce() throws Exception {
    RIG.commit(
        em -> {
          Product product = find(em);
          product.stock -= 2;
          em.flush();
          em.flush();
          product.stock += 7;
          product.name = "cup";
          em.createQuery("select p from Product p where p.name = 'none'").getResultList();
          product.stock -= 1;
        });
    assertThat(row()).isEqualTo("cup 104 2");
    assertThat(Rig.BINDS).hasValue(0);
  }

  @Test
  void otherFieldsKeepTheirOptimisticCheck() {
    assertThatThrownBy(
            () ->
                RIG.commit(
                    em -> {
                      Product product = find(em);
                      RIG.commit(other -> find(other).name = "jug");
                      product.name = "cup";
                      product.stock -= 2;
                      em.flush();
                    }))
        .isInstanceOf(OptimisticLockException.class);
    assertThat(row()).isEqualTo("jug 100 2");
  }

  @Test
  void aFlushThrowsTheRefusalItself() {
    assertThatThrownBy(
            () ->
                RIG.commit(
                    em -> {
                      find(em).stock -= 101;
                      em.flush();
                    }))
        .isInstanceOfSatisfying(
            RefusedException.class,
            e ->
                assertThat(e.shortfalls().get(0).numbers().available())
                    .isEqualByComparingTo("100"));
  }

  @Test
  void aRefusalAtCommitRollsEverythingBack() {
    assertThatThrownBy(
            () ->
                RIG.commit(
                    em -> {
                      find(em).name = "cup";
                      find(em).stock -= 101;
                    }))
        .isInstanceOf(RollbackException.class)
        .hasRootCauseInstanceOf(RefusedException.class);
    assertThat(row()).isEqualTo("mug 100 1");
  }

  @Test
  void aHoldKeepsOthersOutAndLocksNoRow() throws Exception {
    RIG.commit(
        em -> {
          find(em).name = "cup";
          find(em).stock -= 95;
          Holds.take(em);
          assertThatThrownBy(() -> anotherTakes(6)).hasRootCauseInstanceOf(RefusedException.class);
          Rig.DB.execute("select from product where code = '" + code + "' for update nowait");
        });
    assertThat(row()).isEqualTo("cup 5 2");
  }

  @Test
  void aRefusedHoldLeavesTheTransactionUsable() throws Exception {
    RIG.commit(
        em -> {
          find(em).stock -= 101;
          assertThatThrownBy(() -> Holds.take(em)).isInstanceOf(RefusedException.class);
          find(em).stock += 100;
        });
    assertThat(row()).isEqualTo("mug 99 1");
  }

  @Test
  void aFieldPutBackAfterItsHoldChangesNothing() throws Exception {
    RIG.commit(
        em -> {
          find(em).stock -= 5;
          Holds.take(em);
          find(em).stock += 5;
        });
    assertThat(row()).isEqualTo("mug 100 1");
  }

  @Test
  void aHoldNeedsATransaction() {
    try (EntityManager em = RIG.unit.createEntityManager()) {
      assertThatThrownBy(() -> Holds.take(em)).hasMessageStartingWith("EM-303");
    }
  }

  @ParameterizedTest
  @CsvSource({"false, 0", "true, 1"})
  void aNewEntityCanBeChangedAndBindsOnlyOnceItIsInserted(boolean flush, int binds)
      throws Exception {
    Rig.DB.execute("delete from product where code = '" + code + "'");
    RIG.commit(
        em -> {
          Product product = new Product();
          product.code = code;
          product.stock = 10;
          em.persist(product);
          Holds.take(em);
          for (int i = 0; i < 3; i++) {
            if (flush) {
              em.flush();
            }
            product.stock -= 1;
          }
        });
    assertThat(row()).isEqualTo("7 1");
    assertThat(Rig.BINDS).hasValue(binds);
  }

  @Test
  void aColumnChangedByAStatementCanThenBeChangedThroughItsField() throws Exception {
    RIG.commit(
        em -> {
          em.createQuery("update Product p set p.stock = 500 where p.code = :code")
              .setParameter("code", code)
              .executeUpdate();
          find(em).stock -= 300;
        });
    assertThat(row()).startsWith("mug 200");
  }

  @Test
  void aBoundRaisedInTheSameFlushCounts() throws Exception {
    RIG.commit(
        em -> {
          Account account = em.find(Account.class, code);
          account.limit = new BigDecimal("50");
          account.balance = account.balance.subtract(new BigDecimal("59.99"));
        });
    assertThat(balance()).isEqualTo("-49.99");
  }

  @Test
  void anAmountFinerThanTheColumnIsNotRounded() {
    assertThatThrownBy(
            () ->
                RIG.commit(
                    em -> {
                      em.find(Account.class, code).balance = new BigDecimal("9.999");
                      em.flush();
                    }))
        .hasMessageStartingWith("EM-205");
  }

  @ParameterizedTest
  @CsvSource({"false, -5", "true, -5", "true, 5"})
  void aChangedEntityCanBeRemoved(boolean flush, int change) throws Exception {
    RIG.commit(
        em -> {
          Product product = find(em);
          product.stock += change;
          if (flush) {
            em.flush();
          }
          em.remove(product);
        });
    assertThat(row()).isEmpty();
  }

  @Test
  void aRefreshKeepsWhatWasFlushedAndDropsTheRest() throws Exception {
    RIG.commit(
        em -> {
          Product product = find(em);
          product.stock -= 2;
          em.flush();
          product.stock -= 50;
          anotherTakes(10);
          em.refresh(product);
          assertThat(product.stock).isEqualTo(88);
          product.stock -= 1;
        });
    assertThat(row()).isEqualTo("mug 87 1");
  }

  @Test
  void anEntityLoadedAgainShowsTheTransactionsOwnChange() throws Exception {
    RIG.commit(
        em -> {
          find(em).stock -= 2;
          em.flush();
          em.clear();
          assertThat(find(em).stock).isEqualTo(98);
          find(em).stock -= 1;
        });
    assertThat(row()).isEqualTo("mug 97 1");
  }

  @Test
  void aValueThatLacksAnUnterminatedChangeStillGivesTheRightOne() throws Exception {
    try (Connection locker = Rig.DB.dataSource().getConnection();
        var lock = locker.createStatement()) {
      locker.setAutoCommit(false);
      lock.execute("select from product where code = '" + code + "' for no key update");
      Rig.FACTORY.open().escrow("product.stock").take(code, 10);
      RIG.commit(
          em -> {
            Product product = find(em);
            assertThat(product.stock).isEqualTo(100);
            product.stock -= 2;
            em.flush();
            em.refresh(product);
            assertThat(product.stock).isEqualTo(88);
          });
    }
    assertThat(row()).isEqualTo("mug 88 1");
  }

  @Test
  void theNextTransactionSeesAChangeThatCameWithAnUpdate() throws Exception {
    for (int left = 99; left > 90; left--) {
      RIG.commit(
          em -> {
            find(em).name += "+";
            find(em).stock -= 1;
          });
      assertThat(detached().stock).isEqualTo(left);
    }
  }

  @Test
  void theSharedCacheNeverServesAStaleValueEvenThroughACachedOwner() throws Exception {
    Line line = new Line();
    RIG.commit(
        em -> {
          line.product = find(em);
          em.persist(line);
        });
    RIG.commit(
        em -> {
          Product product = em.find(Line.class, line.id).product;
          anotherTakes(10);
          product.stock -= 2;
        });
    assertThat(row()).isEqualTo("mug 88 1");
    assertThat(RIG.get(em -> em.find(Line.class, line.id)).product.stock).isEqualTo(88);
  }

  @Test
  void anExtendedContextCarriesChangesAcrossTransactions() throws Exception {
    try (EntityManager extended = RIG.unit.createEntityManager()) {
      Product product = find(extended);
      for (int i = 0; i < 2; i++) {
        product.stock -= 2;
        anotherTakes(10);
        RIG.commit(em -> extended.joinTransaction());
      }
    }
    assertThat(row()).isEqualTo("mug 76 1");
  }

  @Test
  void aPessimisticLockRefreshesAndSoKeepsOnlyWhatIsHeld() throws Exception {
    RIG.commit(
        em -> {
          Product product = find(em);
          product.stock -= 2;
          Holds.take(em);
          product.stock -= 50;
          product.name = "cup";
          em.lock(product, LockModeType.PESSIMISTIC_WRITE);
          assertThat(product.stock).isEqualTo(98);
        });
    assertThat(row()).startsWith("mug 98");
  }

  @Test
  void aNullMayStayButNeitherComeNorGo() throws Exception {
    assertThatThrownBy(() -> RIG.commit(em -> find(em).stock = null))
        .rootCause()
        .hasMessageStartingWith("EM-207");
    Rig.DB.execute("update product set stock = null where code = '" + code + "'");
    assertThatThrownBy(() -> RIG.commit(em -> find(em).stock = 5))
        .rootCause()
        .hasMessageStartingWith("EM-207");
    RIG.commit(em -> find(em).name = "cup");
    assertThat(row()).isEqualTo("cup 2");
  }
}
