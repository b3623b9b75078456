package io.earmark.jpa;

import static jakarta.persistence.LockModeType.PESSIMISTIC_WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.OptimisticLockException;
import jakarta.persistence.Table;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What locks, versions and retries protected before the annotation, they still do. */
class ProtectionTest extends Shop {
  @Entity(name = "Stocktake")
  @Table(name = "product")
  static class Stocktake {
    @Id String code;
    int stock;
  }

  @Entity(name = "Report")
  @Table(name = "product")
  static class Report {
    @Id String code;

    @Column(updatable = false)
    int stock;
  }

  @Test
  void aPessimisticLockPinsTheFieldSoThatItsWholeValueIsPaidOutOnce() throws Exception {
    RIG.commit(
        em -> {
          em.find(Product.class, code, PESSIMISTIC_WRITE);
          assertThat(Rig.DB.number("select count(pin) from earmark.claim")).isOne();
        });
    List<CompletableFuture<Integer>> payouts =
        IntStream.range(0, 8)
            .mapToObj(
                n -> CompletableFuture.supplyAsync(this::payOut, work -> new Thread(work).start()))
            .toList();

    assertThat(payouts.stream().mapToInt(CompletableFuture::join).sum()).isEqualTo(100);
    assertThat(row()).isEqualTo("mug 0 1");
  }

  private int payOut() {
    try {
      return RIG.get(
          em -> {
            Product product = em.find(Product.class, code, PESSIMISTIC_WRITE);
            int all = product.stock;
            product.stock = 0;
            return all;
          });
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aVersionedEntityIsNotRemovedWithAnAmountThatItNeverSaw(boolean merged) throws Exception {
    Product copy = detached();

    assertThatThrownBy(
            () ->
                RIG.commit(
                    em -> {
                      Product product = merged ? copy : find(em);
                      anotherTakes(-5);
                      row();
                      em.remove(em.merge(product));
                      em.flush();
                    }))
        .isInstanceOf(OptimisticLockException.class);

    assertThat(row()).isEqualTo("mug 105 1");
    RIG.commit(em -> em.remove(em.merge(detached())));
    assertThat(row()).isEmpty();
  }

  @Test
  void anotherEntityMayMapTheColumnOnlyToReadIt() {
    assertThatThrownBy(() -> new Rig(Product.class, Stocktake.class))
        .hasStackTraceContaining("EM-306")
        .hasStackTraceContaining("Stocktake can write product.stock");
    new Rig(Product.class, Report.class).unit.close();
  }

  @Test
  void afterARollbackACopyThatWasMergedBetweenFlushesIsStillPartOfTheManagedEntity()
      throws Exception {
    Product copy = detached();
    copy.stock -= 2;
    Product[] managed = new Product[1];
    RIG.rollBack(
        em -> {
          managed[0] = find(em);
          managed[0].stock -= 1;
          em.flush();
          em.merge(copy);
          em.flush();
        });

    RIG.commit(em -> em.merge(managed[0]));

    assertThatThrownBy(() -> RIG.commit(em -> em.merge(copy))).hasMessageStartingWith("EM-218");
    assertThat(row()).isEqualTo("mug 97 1");
  }

  @Test
  void anEntityThatWasReadWithHoldsThatThenRolledBackIsNotTakenForUnchanged() throws Exception {
    Product[] reread = new Product[1];
    RIG.rollBack(
        em -> {
          find(em).stock -= 2;
          em.flush();
          em.clear();
          reread[0] = find(em);
        });

    assertThatThrownBy(() -> RIG.commit(em -> em.merge(reread[0])))
        .hasMessageStartingWith("EM-218");
  }

@Test
  void aChangeFromBeforeASavepointOutlivesTheRollbackToIt() throws Exception {
    RIG.commit(em -> {
      Product product = find(em);
      product.stock -= 2;
      io.earmark.Savepoint point = Rig.FACTORY.open().savepoint();
      product.stock -= 5;
      em.flush();
      point.rollback();
      em.refresh(product);
      assertThat(product.stock).isEqualTo(98);
    });

    assertThat(row()).endsWith(" 98 1");
  }
}
