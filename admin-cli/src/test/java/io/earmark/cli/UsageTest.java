package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UsageTest {

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "init ",
        "column ",
        "column add ",
        "column list ",
        "column remove ",
        "item ",
        "item show ",
        "item list ",
        "item history ",
        "item adjust ",
        "tx ",
        "tx list ",
        "tx show ",
        "tx commit ",
        "tx rollback ",
        "tx forget ",
        "tx terminate ",
        "verify "
      })
  void helpLeadsWithAnExampleOfItsCommand(String command) {
    Run run = Run.bare(command + "--help").succeeds();

    assertThat(run.out()).startsWith("Example:").contains("--db");
    assertThat(run.out().substring(0, run.out().indexOf("Usage:")))
        .contains("earmark " + command.strip());
    assertThat(run.err()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                            | Name a command: init, column
          item                                          | Name a command: show, list
          itme show                                     | Did you mean item?
          item lsit t.c                                 | Did you mean list?
          columns                                       | Did you mean column?
          frobnicate                                    | Choose from init, column
          verify --fromat json                          | Did you mean --format?
          item adjust t.c A --bye 1                     | Did you mean --by?
          item show t.c -key                            | Put -- before
          item show t.c                                 | KEY
          item show t.c A B                             | Unexpected argument 'B'
          item adjust t.c A                             | --by
          item adjust t.c A --by 1,5                    | is not a number
          item adjust t.c A --by 0                      | EM-205
          item adjust t.c A --by 1 --wait soon          | is not a duration
          item adjust t.c A --by 1 --wait 11m           | more than 10m
          item adjust t.c A --by 1 --terminate-within 1d| more than 10m
          column add t.c --min --max 5                  | --min takes one bound
          column add t.c --min 1 --min 2                | --min takes one bound
          init --print --retention 5ms                  | at least 1s
          verify --format xml                           | xml
          verify                                        | --db or EARMARK_DB
          verify --db shop                              | not a JDBC URL
          """)
  void wrongUsageIsNamedOnStandardErrorWithStatusTwo(String line, String message) {
    assertThat(Run.bare(line).fails(2, message).out()).isEmpty();
  }

  @Test
  void anArgumentThatTheLocaleCouldNotDecodeIsRefused() {
    Run.bare("item show t.c caf" + (char) 0xFFFD).fails(2, "LC_ALL");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "verify -v --db jdbc:postgresql://127.0.0.1:PORT/absent?user=postgres&password=hunter2",
        "verify -v --db jdbc:postgresql://127.0.0.1:PORT/postgres?user=postgres;password=hunter2",
        "verify -v --db jdbc:postgresql://postgres:hunter2@127.0.0.1:PORT/postgres",
        "verify -v --db postgresql://postgres:hunter2@127.0.0.1:PORT/postgres",
        "verify jdbc:postgresql://127.0.0.1:PORT/postgres?password=hunter2",
        "verify postgresql://postgres:hunter2@127.0.0.1:PORT/postgres",
        "verify --password hunter2",
        "verify --password=hunter2"
      })
  void noErrorShowsAPassword(String line) {
    Run run = Run.bare(line.replace("PORT", Integer.toString(Postgres.shared().port())));

    assertThat(run.status()).isNotZero();
    assertThat(run.err() + run.out()).isNotEmpty().doesNotContain("hunter2");
  }

  @Test
  void anUnreachableDatabaseFailsAtOnceAndHasAStackTraceOnlyIfAsked() throws IOException {
    int port;
    try (ServerSocket closed = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = closed.getLocalPort();
    }
    String line = "item adjust t.c A --by 1 --db " + new Database(port, "shop").url();

    assertThat(Run.bare(line).fails(1, "EM-401 Cannot reach the database").err()).hasLineCount(1);
    assertThat(Run.bare(line + " --verbose").err()).contains("at io.earmark");
  }
}
