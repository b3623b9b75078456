package io.earmark.jpa;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.EarmarkException;
import io.earmark.RefusedException;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Copies that come back. */
class MergeTest extends Shop {

  private static void merge(Object copy) throws Exception {
    RIG.commit(em -> em.merge(copy));
  }

  private static void assertUnknown(Object copy, String why) {
    assertThatThrownBy(
            () ->
                RIG.commit(
                    em -> {
                      em.merge(copy);
                      em.flush();
                    }))
        .isInstanceOf(EarmarkException.class)
        .hasMessageStartingWith("EM-218")
        .hasMessageContaining(why);
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
      # serialized, taken, name, then
             false,     2,  mug, mug 88 1
             false,    10,  mug, mug 80 1
             false,     0,  cup, cup 90 2
              true,     2,  mug, mug 88 1
              true,    10,  cup, cup 80 2
      """)
  void aCopysChangeIsReplayed(boolean serialized, int taken, String name, String then)
      throws Exception {
    Product copy = serialized ? Rig.serialized(detached()) : detached();
    anotherTakes(10);
    copy.stock -= taken;
    copy.name = name;
    merge(copy);
    assertThat(row()).isEqualTo(then);
  }

  @Test
  void copiesAndTheManagedEntityEachBringTheirOwnChange() throws Exception {
    Product one = detached();
    Product two = detached();
    one.stock -= 2;
    two.stock -= 20;
    RIG.commit(
        em -> {
          find(em).stock -= 1;
          em.merge(one);
          assertThat(em.merge(two).stock).isEqualTo(77);
          find(em).stock -= 4;
        });
    assertThat(row()).isEqualTo("mug 73 1");
  }

  @Test
  void aCascadeMergesEachCopyOnce() throws Exception {
    Line twice = new Line();
    twice.product = detached();
    twice.gift = twice.product;
    twice.product.stock -= 2;
    merge(twice);
    Line two = new Line();
    two.product = detached();
    two.gift = detached();
    two.product.stock -= 10;
    two.gift.stock -= 1;
    merge(two);
    assertThat(row()).isEqualTo("mug 87 1");
  }

  @Test
  void aCopyBuiltFromJsonIsRefused() {
    Product built = new Product();
    built.code = code;
    built.stock = 98;
    built.version = 1;
    assertUnknown(built, "change set");
    assertThat(row()).isEqualTo("mug 100 1");
  }

  @Test
  void aBuiltCopyOfANewRowIsInserted() throws Exception {
    Rig.DB.execute("delete from product where code = '" + code + "'");
    Product built = new Product();
    built.code = code;
    built.stock = 8;
    RIG.commit(em -> em.merge(built).stock -= 1);
    assertThat(row()).isEqualTo("7 1");
  }

  @Test
  void aSerializedCopyWithNoBaselineFieldIsToldToAddOne() throws Exception {
    assertUnknown(
        Rig.serialized(RIG.get(em -> em.find(Account.class, code))), "@Transient private Baseline");
  }

  @Test
  void aCopyMergedTwiceIsRefused() throws Exception {
    Product copy = detached();
    copy.stock -= 2;
    assertThatThrownBy(
            () ->
                RIG.commit(
                    em -> {
                      em.merge(copy);
                      em.merge(copy);
                    }))
        .hasMessageStartingWith("EM-218");
    merge(copy);
    assertUnknown(copy, "before");
    copy.stock += 2;
    assertUnknown(copy, "before");
    assertThat(row()).isEqualTo("mug 98 1");
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void theSameBytesCannotBeMergedInTwoTransactions(int second) throws Exception {
    Product read = detached();
    Product one = Rig.serialized(read);
    Product two = Rig.serialized(read);
    one.stock -= 2;
    two.stock -= second;
    merge(one);
    assertUnknown(two, "before");
    assertThat(row()).isEqualTo("mug 98 1");
  }

  @Test
  void aCopyMadeBeforeTheFlushCannotBringTheChangeAgain() throws Exception {
    List<Product> copies =
        RIG.get(
            em -> {
              find(em).stock -= 2;
              return List.of(Rig.serialized(find(em)), find(em).clone());
            });
    copies.forEach(copy -> assertUnknown(copy, "before"));
    assertThat(row()).isEqualTo("mug 98 1");
  }

  @Test
  void aCopyOfAnUncommittedChangeIsRefused() throws Exception {
    List<Product> copies = new ArrayList<>();
    RIG.rollBack(
        em -> {
          find(em).stock -= 2;
          em.flush();
          copies.add(Rig.serialized(find(em)));
        });
    assertUnknown(copies.get(0), "not committed");
  }

  @Test
  void whatAMergeReturnsCanBeChangedAndMergedAgain() throws Exception {
    Product copy = detached();
    for (int i = 0; i < 3; i++) {
      Product sent = Rig.serialized(copy);
      sent.stock -= 2;
      copy = RIG.get(em -> em.merge(sent));
    }
    assertThat(row()).isEqualTo("mug 94 1");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void afterARollbackEitherTheCopyOrTheResultCanBeMergedButNotBoth(boolean copyFirst)
      throws Exception {
    List<Product> both = new ArrayList<>(List.of(Rig.serialized(detached())));
    both.get(0).stock -= 2;
    RIG.rollBack(
        em -> {
          both.add(em.merge(both.get(0)));
          em.flush();
        });
    merge(both.get(copyFirst ? 0 : 1));
    assertUnknown(both.get(copyFirst ? 1 : 0), "before");
    assertThat(row()).isEqualTo("mug 98 1");
  }

  @Test
  void flushesThatWereRolledBackAreRetriedByAMerge() throws Exception {
    List<Product> kept = new ArrayList<>();
    RIG.rollBack(
        em -> {
          kept.add(find(em));
          for (int i = 0; i < 2; i++) {
            find(em).stock -= 2;
            em.flush();
          }
        });
    anotherTakes(10);
    merge(kept.get(0));
    assertThat(row()).isEqualTo("mug 86 1");
  }

  @Test
  void aRefusedMergeCanBeRetried() throws Exception {
    Product copy = detached();
    copy.stock -= 95;
    anotherTakes(10);
    assertThatThrownBy(() -> merge(copy)).hasRootCauseInstanceOf(RefusedException.class);
    anotherTakes(-10);
    merge(copy);
    assertThat(row()).isEqualTo("mug 5 1");
  }

  @Test
  void aRefreshDropsAMergeAndLeavesTheCopyUsable() throws Exception {
    Product copy = detached();
    copy.stock -= 2;
    RIG.commit(em -> em.refresh(em.merge(copy)));
    assertThat(row()).isEqualTo("mug 100 1");
    merge(copy);
    assertThat(row()).isEqualTo("mug 98 1");
  }

  @Test
  void aFailedMergeOutsideATransactionLeavesNoChangeBehind() throws Exception {
    Product built = new Product();
    built.code = code;
    built.name = "mug";
    built.stock = 7;
    built.version = 1;
    try (EntityManager extended = RIG.unit.createEntityManager()) {
      assertThatThrownBy(() -> extended.merge(built)).hasMessageStartingWith("EM-218");
      RIG.commit(em -> extended.joinTransaction());
    }
    assertThat(row()).isEqualTo("mug 100 1");
  }

  @Test
  void aCopyGivenAnotherRowsIdIsRefused() throws Exception {
    Rig.DB.execute("insert into product values ('other-" + code + "', 'jug', 5, 1)");
    Product copy = detached();
    copy.code = "other-" + code;
    assertUnknown(copy, "another row");
  }

  @Test
  void aSerializedCopyOlderThanItsLifetimeIsRefused() throws Exception {
    Product copy = Rig.serialized(detached());
    copy.stock -= 2;
    Rig strict = new Rig(Map.of("earmark.copyLifetime", "PT0S"), Product.class);
    try (EntityManagerFactory unit = strict.unit) {
      assertThatThrownBy(() -> strict.commit(em -> em.merge(copy)))
          .hasMessageContainingAll("EM-218", "copyLifetime");
    }
  }
}
