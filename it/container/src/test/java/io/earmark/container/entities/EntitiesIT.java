package io.earmark.container.entities;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.earmark.RefusedException;
import io.earmark.cdi.Multiversion;
import io.earmark.jpa.Escrowed;
import io.earmark.jpa.Holds;
import io.earmark.liberty.Project;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.OptimisticLockException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.assertj.core.api.Assertions;
import org.awaitility.Awaitility;
import org.hamcrest.Matcher;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.arquillian.junit5.container.annotation.ArquillianTest;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;

/** Earmark's entities on the server's EclipseLink, woven, with the shared cache on. */
@ArquillianTest
class EntitiesIT {

  private static final int THREADS = 32;

  @Inject Clerk clerk;
  @Inject Counter counter;
  @Inject Basket basket;
  @Inject Threads managed;

  @Deployment
  static WebArchive application() {
    WebArchive war =
        ShrinkWrap.create(WebArchive.class)
            .addPackage(Article.class.getPackage())
            .addAsResource("entities/persistence.xml", "META-INF/persistence.xml");
    for (Class<?> library :
        List.of(
            Escrowed.class,
            Multiversion.class,
            Assertions.class,
            Awaitility.class,
            Matcher.class)) {
      war.addAsLibrary(Project.jarOf(library).toFile());
    }
    return war;
  }

  @Test
  void twoClientsRead1000AndSendBack900And800() throws Exception {
    String code = article(1000);
    Article one = serialized(read(code));
    Article two = serialized(read(code));
    one.stock = 900;
    two.stock = 800;
    clerk.run(em -> em.merge(one));
    clerk.run(em -> em.merge(two));
    assertRow(code, "mug 700 0 1");
  }

  @Test
  void aCopyReadAt100IsMergedWhenStockIs90() {
    assertMerged(copy -> copy.take(2), "mug 88 0 1");
    assertMerged(copy -> copy.take(10), "mug 80 0 1");
    assertMerged(copy -> copy.rename("cup"), "cup 90 0 2");
    assertMerged(copy -> copy.backroom.add(3), "mug 90 3 1");
  }

  private void assertMerged(Consumer<Article> change, String row) {
    String code = article(100);
    Article copy = read(code);
    clerk.run(em -> em.find(Article.class, code).take(10));
    change.accept(copy);
    clerk.run(em -> em.merge(copy));
    assertRow(code, row);
  }

  @Test
  void theSameSerializedCopyIsMergedOnce() throws Exception {
    String code = article(100);
    Article copy = read(code);
    copy.take(2);
    Article first = serialized(copy);
    Article again = serialized(copy);
    clerk.run(em -> em.merge(first));
    assertThatThrownBy(() -> counter.run(em -> em.merge(again))).hasMessageStartingWith("EM-218");
    assertRow(code, "mug 98 0 1");
  }

  @Test
  void aMergeThatWasRolledBackCanBeRetried() {
    String code = article(100);
    Article copy = read(code);
    copy.take(2);
    assertThatThrownBy(
            () ->
                counter.run(
                    em -> {
                      em.merge(copy);
                      em.flush();
                      throw new IllegalStateException("declined");
                    }))
        .hasMessage("declined");
    clerk.run(em -> em.merge(copy));
    assertRow(code, "mug 98 0 1");
  }

  @Test
  void aWriteFromAnotherClassIsNotLostToWeaving() {
    String code = article(100);
    assertThat(Article.class.getInterfaces())
        .extracting(Class::getSimpleName)
        .contains("PersistenceWeavedChangeTracking");
    clerk.run(
        em -> {
          em.find(Article.class, code).stock -= 2;
          em.find(Article.class, code).backroom.reserve += 5;
        });
    assertRow(code, "mug 98 5 1");
  }

  @Test
  void theSharedCacheDoesNotKeepTheValueThatWasWritten() {
    String code = article(100);
    clerk.run(
        em -> {
          Article article = em.find(Article.class, code);
          clerk.apart(other -> other.find(Article.class, code).take(10));
          article.take(2);
        });
    assertRow(code, "mug 88 0 1");
    assertThat(read(code).stock()).isEqualTo(88);
  }

  @Test
  void aReferenceOrAPartialEntityIsMeasuredFromWhatItLoads() {
    String code = article(100);
    clerk.run(em -> em.getReference(Article.class, code).take(1));
    clerk.run(em -> partial(em, code, "name").take(2));
    clerk.run(
        em -> {
          Article article = partial(em, code, "stock");
          article.take(4);
          assertThat(article.name()).isEqualTo("mug");
          assertThat(article.stock()).isEqualTo(93);
        });
    Article copy = clerk.get(em -> partial(em, code, "stock"));
    copy.take(8);
    clerk.run(
        em -> {
          em.getReference(Article.class, code);
          em.merge(copy);
        });
    Article named = clerk.get(em -> partial(em, code, "name"));
    named.rename("cup");
    clerk.run(em -> em.merge(named));
    assertRow(code, "cup 85 0 2");
  }

  @Test
  void aWriteToAFieldThatIsNotLoadedFails() {
    String code = article(100);
    assertThatThrownBy(() -> counter.run(em -> em.getReference(Article.class, code).stock -= 2))
        .hasMessageContainingAll("EM-218", "before it was loaded");
  }

  @Test
  void aNewRowAndANewBoundAreUsedOnJpasOwnConnection() {
    Wallet wallet = new Wallet();
    clerk.run(
        em -> {
          em.persist(wallet);
          em.flush();
          wallet.setBalance(new BigDecimal("7.50"));
        });
    wallet.setCredit(new BigDecimal("50"));
    wallet.setBalance(new BigDecimal("-40"));
    clerk.run(em -> em.merge(wallet));
    assertQuery("select balance::text from wallet where id = ?", wallet.getId(), "-40.00");
  }

  @Test
  void aRefusalReachesTheCallerWhicheverFlushFindsIt() {
    String code = article(5);
    Consumer<EntityManager> take = em -> em.find(Article.class, code).take(6);
    basket.choose(code);
    List<Runnable> calls =
        List.of(
            () -> clerk.run(take),
            () -> counter.run(take),
            () -> clerk.run(take.andThen(EntityManager::flush)),
            () -> clerk.run(take.andThen(Holds::take)),
            () -> clerk.run(take.andThen(em -> partial(em, "none", "name"))),
            () -> basket.take(6));
    for (Runnable call : calls) {
      assertThatThrownBy(call::run)
          .isInstanceOfSatisfying(
              RefusedException.class,
              e ->
                  assertThat(e.shortfalls().get(0).numbers().available())
                      .isEqualByComparingTo("5"));
    }
    assertRow(code, "mug 5 0 1");
  }

  @Test
  void anInnerBeanMayOverdrawWhatItsCallerPutsBack() {
    String code = article(5);
    clerk.run(
        em -> {
          counter.run(inner -> inner.find(Article.class, code).take(6));
          em.find(Article.class, code).take(-2);
        });
    assertRow(code, "mug 1 0 1");
  }

  @Test
  void anExtendedContextGoesOnFromItsLastCommit() {
    String code = article(100);
    basket.choose(code);
    basket.take(2);
    clerk.run(em -> em.find(Article.class, code).take(10));
    basket.take(3);
    assertRow(code, "mug 85 0 1");
  }

  @Test
  void thirtyTwoThreadsEndWithTheExactSumAndNoConflict() throws Exception {
    String code = article(100);
    assertThat(race(em -> em.find(Article.class, code)::take)).isEmpty();
    assertRow(code, "mug 36 0 1");
  }

  @Test
  void withoutTheAnnotationAllButOneOfThemConflict() throws Exception {
    Unescrowed row = new Unescrowed();
    clerk.run(em -> em.persist(row));
    assertThat(race(em -> em.find(Unescrowed.class, row.code)::take))
        .hasSize(THREADS - 1)
        .allSatisfy(e -> assertThat(e).isInstanceOf(OptimisticLockException.class));
    assertQuery("select stock::text from unescrowed where code = ?", row.code, "98");
  }

  /** All threads read, and only then does each take 2. Returns what they threw. */
  private List<Throwable> race(Function<EntityManager, Consumer<Integer>> find) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(THREADS, managed.factory);
    var allHaveRead = new CountDownLatch(THREADS);
    Callable<Throwable> buyer =
        () ->
            catchThrowable(
                () ->
                    counter.run(
                        em -> {
                          Consumer<Integer> take = find.apply(em);
                          allHaveRead.countDown();
                          await()
                              .pollInSameThread()
                              .atMost(Duration.ofSeconds(60))
                              .until(() -> allHaveRead.getCount() == 0);
                          take.accept(2);
                          em.flush();
                        }));
    try {
      List<Throwable> thrown = new ArrayList<>();
      for (Future<Throwable> result :
          pool.invokeAll(Collections.nCopies(THREADS, buyer), 90, TimeUnit.SECONDS)) {
        thrown.add(result.get());
      }
      return thrown.stream().filter(Objects::nonNull).toList();
    } finally {
      pool.shutdownNow();
    }
  }

  @Test
  void aMultiversionEntityIsWrittenThroughAReferenceAndALazyRelation() {
    Berth berth = new Berth();
    berth.neighbour = new Berth();
    clerk.run(em -> List.of(berth, berth.neighbour).forEach(em::persist));

    clerk.run(em -> em.getReference(Berth.class, berth.id).book(1));
    counter.run(em -> em.find(Berth.class, berth.id).neighbour().book(2));

    String free = "select free::text from berth where id = ?";
    assertQuery(free, berth.id, "1");
    assertQuery(free, berth.neighbour.id, "0");
  }

  @Test
  void aMultiversionRefusalAtTheEndOfAMethodReachesItsCaller() {
    Berth berth = new Berth();
    clerk.run(em -> em.persist(berth));

    assertThatThrownBy(() -> clerk.run(em -> em.find(Berth.class, berth.id).book(3)))
        .isInstanceOf(RefusedException.class)
        .hasMessageStartingWith("EM-112");
    assertThatThrownBy(
            () ->
                counter.run(
                    em -> {
                      em.find(Berth.class, berth.id).book(2);
                      clerk.apart(younger -> younger.find(Berth.class, berth.id).book(1));
                    }))
        .isInstanceOf(RefusedException.class)
        .hasMessageStartingWith("EM-111");
    clerk.run(em -> assertThat(em.find(Berth.class, berth.id).free()).isOne());
  }

  @Test
  void aMultiversionMethodThatLosesAtItsFlushRunsAgain() {
    Berth berth = new Berth();
    clerk.run(em -> em.persist(berth));
    AtomicInteger runs = new AtomicInteger();

    counter.retrying(
        em -> {
          em.find(Berth.class, berth.id).book(1);
          if (runs.incrementAndGet() == 1) {
            clerk.apart(younger -> younger.find(Berth.class, berth.id).book(1));
          }
        });

    assertThat(runs).hasValue(2);
    assertQuery("select free::text from berth where id = ?", berth.id, "0");
  }

  private String article(int stock) {
    Article article = new Article();
    article.take(-stock);
    clerk.run(em -> em.persist(article));
    return article.code;
  }

  private Article read(String code) {
    return clerk.get(em -> em.find(Article.class, code));
  }

  private static Article partial(EntityManager em, String code, String attribute) {
    return em.createQuery("select a from Article a where a.code = :code", Article.class)
        .setParameter("code", code)
        .setHint("eclipselink.fetch-group.attribute", attribute)
        .getSingleResult();
  }

  /** Name, stock, reserve and version, as plain SQL sees them. */
  private void assertRow(String code, String expected) {
    assertQuery(
        "select concat_ws(' ', name, stock, reserve, version) from article where code = ?",
        code,
        expected);
  }

  private void assertQuery(String sql, String key, String expected) {
    String settled =
        sql + " and not exists (select from earmark.version where terminated_at is null)";
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .atMost(Duration.ofSeconds(10))
        .untilAsserted(
            () -> {
              List<?> rows =
                  clerk.get(
                      em -> em.createNativeQuery(settled).setParameter(1, key).getResultList());
              assertThat(rows).isEqualTo(List.of(expected));
            });
  }

  private static Article serialized(Article article) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(article);
    }
    return (Article)
        new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
  }
}
