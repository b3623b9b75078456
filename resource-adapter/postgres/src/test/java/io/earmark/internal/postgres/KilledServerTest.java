package io.earmark.internal.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A server in a JVM of its own is killed between a commit and its termination. The test never asks
 * for the termination: a server that starts afterwards must find it.
 */
class KilledServerTest {
  private static final int KILLED_BY_SIGKILL = 128 + 9;

  @RegisterExtension final Shop shop = new Shop();
  private Library library;

  @BeforeEach
  void open() {
    library = new Library(shop, "many");
    shop.engine.close();
  }

  @Test
  void aCommitBehindALockedRowIsTerminatedWholeByAnotherServer() throws IOException, SQLException {
    Connection locker = shop.open("select from item where id = 'y' for update");
    commitAndDie(false);
    Engine heir = startHeir();

    locker.rollback();

    awaitTable("w4", "x1", "y2");
    assertThat(Library.read(heir, "x")).isOne();
  }

  @Test
  void aCommitBehindTheDeadServersOwnReaderIsTerminatedOnceThatTimesOut() throws IOException {
    commitAndDie(true);
    Engine heir = startHeir();
    Library.write(heir, "x", Library.read(heir, "x") + 10);
    assertThat(table()).containsExactly("x0", "y0", "z0");

    shop.db.execute(
        "update earmark.owner set deadline = now() - interval '1s', due = now() - interval '1s' where state = 'active'");

    awaitTable("w4", "x11", "y2");
  }

  private void commitAndDie(boolean behindAReader) throws IOException {
    Process server =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Victim.class.getName(),
                Integer.toString(shop.db.port()),
                shop.db.name(),
                Boolean.toString(behindAReader))
            .redirectErrorStream(true)
            .start();
    try {
      List<String> said =
          Shop.inBackground(
                  () ->
                      server
                          .inputReader(UTF_8)
                          .lines()
                          .takeWhile(line -> !line.equals("committed"))
                          .toList())
              .orTimeout(60, SECONDS)
              .join();
      assertThat(server.isAlive()).as("alive after saying %s", said).isTrue();
    } finally {
      // Through the handle, which leaves its input open: otherwise it could exit before the signal.
      server.toHandle().destroyForcibly();
    }
    assertThat(server.onExit().orTimeout(30, SECONDS).join().exitValue())
        .isEqualTo(KILLED_BY_SIGKILL);
    assertThat(table()).containsExactly("x0", "y0", "z0");
  }

  /** Another server, which sees all of the commit although none of it is in the table. */
  private Engine startHeir() {
    Engine heir = shop.server(Settings.DEFAULT);
    assertThat(Stream.of("w", "x", "y").map(key -> Library.read(heir, key)))
        .containsExactly(4, 1, 2);
    assertThat(Library.items(heir).read("z")).isEmpty();
    assertThat(table()).containsExactly("x0", "y0", "z0");
    return heir;
  }

  private void awaitTable(String... rows) {
    await().untilAsserted(() -> assertThat(table()).containsExactly(rows));
    library.awaitQuiet();
  }

  private List<String> table() {
    return shop.db.strings("select id || n from item order by id");
  }

  /** The server that is killed. Should the test die first, the end of its input stops it. */
  static final class Victim {
    private Victim() {}

    public static void main(String[] arguments) throws IOException {
      Database db = new Database(Integer.parseInt(arguments[0]), arguments[1]);
      Engine engine =
          Engine.start(new PostgresStore(db::dataSource, Settings.DEFAULT), Settings.DEFAULT);
      if (Boolean.parseBoolean(arguments[2])) {
        Library.read(engine.begin(null, Duration.ofMinutes(10)), "x");
      }
      Branch writer = engine.begin(null, Duration.ofMinutes(10));
      Library.write(writer, "x", 1);
      Library.write(writer, "y", 2);
      Library.items(writer).delete("z");
      Library.items(writer).insert(Map.of("id", "w", "n", 4));
      Shop.commit(writer);
      System.out.println("committed");
      System.in.readAllBytes();
    }
  }
}
