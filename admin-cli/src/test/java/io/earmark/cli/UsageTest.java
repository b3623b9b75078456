package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.cli.run.GlobalOptions;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class UsageTest {

  static Stream<String> commands() {
    CommandLine root = new CommandLine(new EarmarkCommand(new GlobalOptions()));
    EarmarkCommand.commandsFor().forEach(root::addSubcommand);
    return below("", root);
  }

  private static Stream<String> below(String path, CommandLine command) {
    return Stream.concat(
        Stream.of(path),
        command.getSubcommands().entrySet().stream()
            .flatMap(sub -> below(path + sub.getKey() + " ", sub.getValue())));
  }

  @ParameterizedTest
  @MethodSource("commands")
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
          item adjust t.c A --by 1 --quota a --lease b  | not both
          item adjust t.c A --by 1 --as ann             | need --role
          quota grant t.c A --take 1 --holder ann       | --for
          quota grant t.c A --for 1m --holder ann       | Give --take, --add or both for t.c[A]
          quota grant --take 1 --for 1m --holder ann    | Name the TABLE.COLUMN and KEY
          quota grant t.c A --take --for 1m --holder a  | --take needs N
          quota grant t.c A --take x --for 1m --holder a| is not a number
          quota grant t.c A t.c B --for 1m --holder a   | Put --and between several
          quota resize t.c A --take 1                   | Name the quota's ID
          lease grant --for 0s --holder ann             | EM-206
          reservation add --lease x t.c A               | --kind
          reservation add --lease x --kind escro t.c A  | Did you mean escrow?
          reservation add --lease x --kind slot t       | with --where
          reservation add --lease x --kind slot t --where a --where b | --where is one too many
          reservation add --lease x --kind slot t --where a --show b  | --show-in COLUMN
          reservation add --lease x --kind value-use t.c A --take 1   | --take does not go with
          reservation add --lease x --kind value-use t.c A --show-null | --show-null does not go with
          reservation add --lease x --kind value-change t.c A --show 1 --show-null | not both
          reservation cancel 3f2a9c1e                   | a dot and a number
          reservation hand-over t.c A --from a --to b   | Give --take, --add or both
          role add r --rule wait                        | where a duration
          role add r --rule `wait soon`                 | is not a duration
          role add r --rule `on cart then fail`         | 'cart' stands where one of transaction
          role add r --rule `if age 5m then fail`       | older-than
          role add r --rule `if role a and role b fail` | twice
          role add r --rule `wait 2s then preempt`      | a --rule of its own
          role add r --rule `if holder 'web then fail`  | not closed
          role add r --rule `if holder "web" then fail` | single quotes
          column add t.c --min --max 5                  | --min takes one bound
          column add t.c --min 1 --min 2                | --min takes one bound
          table add t --bi-state --multiversion         | not both
          table add t --max-undecided 4                 | go with --bi-state
          table add t --bi-state --versions two         | goes with --multiversion
          constraint add c t --given a                  | --given and --determines, or --sum
          constraint add c t --given a --determines b --max 1 | go with --sum
          constraint add c t --sum a --given b --max 1  | use --per
          constraint add c t --sum a                    | --min, --max or both
          constraint add c t --sum a --max 1 --check x  | --check
          query q --certain --ranges                    | only one of
          query q --wait 1s                             | goes with --unique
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
        "verify -v --db jdbc:postgresql://127.0.0.1:PORT/postgres&password=hunter2",
        "verify -v --db jdbc:postgresql://127.0.0.1:PORT/absent?user=postgres&sslpassword=hunter2",
        "verify -phunter2",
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
