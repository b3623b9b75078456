package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two servers and plain SQL on a few scarce items, with the books kept apart from Earmark. */
class ConcurrencyTest {

  private static final List<String> CODES = List.of("A", "B", "C");
  private static final String COLUMN = "bin.units";

  @RegisterExtension final Shop shop = new Shop();

  private final Map<String, Long> books = new ConcurrentHashMap<>();
  private final AtomicInteger refusals = new AtomicInteger();

  @ParameterizedTest
  @ValueSource(longs = {1, 2})
  void everyGrantCommitsAndEveryCommitCountsOnce(long seed) {
    shop.db.execute(
        """
        create table bin (code text primary key, note text, units int);
        insert into bin values ('A', '', 20), ('B', '', 20), ('C', '', 20);
        select earmark.add_column('bin.units', min => '0', max => '40')""");
    CODES.forEach(code -> books.put(code, 20L));
    List<Engine> servers = List.of(shop.engine, shop.server(Settings.DEFAULT));

    IntStream.range(0, 10)
        .mapToObj(
            n ->
                inBackground(
                    () -> client(new Random(seed * 100 + n), n < 8 ? servers.get(n % 2) : null)))
        .toList()
        .forEach(CompletableFuture::join);

    await()
        .untilAsserted(
            () ->
                assertThat(shop.db.strings("select units from bin order by code"))
                    .isEqualTo(CODES.stream().map(code -> books.get(code).toString()).toList()));
    assertThat(refusals).hasPositiveValue();
    assertThat(shop.db.strings("select failure from earmark.item where failures > 0")).isEmpty();
    await().until(() -> shop.db.number("select count(*) from earmark.owner") == 0);
  }

  private boolean client(Random random, Engine engine) {
    for (int i = 0; i < 50; i++) {
      if (engine == null) {
        plainWrite(random);
      } else {
        transaction(random, engine);
      }
    }
    return true;
  }

  private void plainWrite(Random random) {
    String code = CODES.get(random.nextInt(3));
    long delta = random.nextInt(21) - 10L;
    try {
      shop.db.execute(
          "update bin set note = 'x', units = units + (%d) where code = '%s'; select pg_sleep(0.003)"
              .formatted(delta, code));
      books.merge(code, delta, Long::sum);
    } catch (IllegalStateException e) {
      assertThat(e).hasMessageContaining("EM-104");
    }
  }

  private void transaction(Random random, Engine engine) {
    Branch branch = engine.begin(null, Duration.ofMinutes(2));
    Map<String, Long> net = new HashMap<>();
    for (int requests = 1 + random.nextInt(3); requests > 0; requests--) {
      List<Change> changes =
          Stream.generate(
                  () ->
                      new Change(
                          List.of(Change.Kind.values()).get(random.nextInt(3)),
                          COLUMN,
                          Key.of(CODES.get(random.nextInt(3))),
                          new BigDecimal(1 + random.nextInt(12))))
              .limit(1 + random.nextInt(3))
              .toList();
      if (branch.submit(Request.of(changes)) instanceof Outcome.Granted granted) {
        for (int i = 0; i < changes.size(); i++) {
          long sign = changes.get(i).kind() == Change.Kind.ADD ? 1 : -1;
          net.merge(
              (String) changes.get(i).key().parts().get(0),
              sign * granted.amounts().get(i).longValue(),
              Long::sum);
        }
      } else {
        refusals.incrementAndGet();
      }
    }
    List<Verb> ending =
        List.of(
                List.of(Verb.COMMIT_ONE_PHASE), List.of(Verb.PREPARE, Verb.COMMIT),
                List.of(Verb.ROLLBACK), List.of(Verb.PREPARE, Verb.ROLLBACK))
            .get(random.nextInt(4));
    ending.forEach(
        verb -> assertThat(branch.end(verb, "1:" + branch.id() + ":")).isEqualTo(Verdict.DONE));
    if (!ending.contains(Verb.ROLLBACK)) {
      net.forEach((code, delta) -> books.merge(code, delta, Long::sum));
    }
  }
}
