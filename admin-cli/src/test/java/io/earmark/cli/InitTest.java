package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class InitTest {

  private final Database db = Postgres.shared().createDatabase();

  private Run run(String line) {
    return Run.bare(line + " --db " + db.url());
  }

  @Test
  void itInstallsOnceAndARepeatKeepsTheRetention() {
    run("item adjust t.c A --by 1").fails(1, "EM-402", "Run: earmark init");

    assertThat(run("init").succeeds().out()).contains("Installed", "30d");
    assertThat(run("init --retention 90d").succeeds().out()).contains("already", "90d");
    assertThat(run("init --format json").fields("previousVersion", "retention"))
        .isEqualTo(Schema.VERSION + " \"90d\"");
    assertThat(db.strings("select retention = '90 days' from earmark.installation"))
        .containsExactly("t");
  }

  @Test
  void thePrintedScriptNeedsNoDatabaseAndInstallsTheSchema() {
    String script = Run.bare("init --print --retention 7d").succeeds().out();
    assertThat(run("init --print --retention 7d").out()).isEqualTo(script);
    run("verify").fails(1, "EM-402");

    db.execute(script);

    assertThat(run("init").out()).contains("already", "7d");
    assertThat(run("init --print").out()).hasLineCount(1).startsWith("--");
  }

  @Test
  void aLaterSchemaIsLeftAlone() {
    run("init").succeeds();
    db.execute("update earmark.installation set version = version + 1");

    Stream.of("init", "init --print", "tx list")
        .forEach(line -> run(line).fails(1, "only knows up to"));
  }

  @Test
  void globalOptionsGoAnywhereAndBeatTheEnvironment() {
    run("init").succeeds();
    Map<String, String> other = Map.of("EARMARK_DB", "nonsense");

    for (String line : List.of("%s column list", "column %s list", "column list %s")) {
      String[] args = Run.words(line.replace("%s", "--format json --db " + db.url()));
      assertThat(Run.of(other, null, args).succeeds().out()).isEqualToIgnoringNewLines("[]");
    }
  }
}
