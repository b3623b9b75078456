package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The jar as the build leaves it, in a JVM of its own. */
class PackagedJarIT {

  private final Database db = Postgres.shared().createDatabase();
  @TempDir Path folder;

  private Run earmark(String line) throws IOException, InterruptedException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    List<String> command =
        new ArrayList<>(List.of(java, "-jar", System.getProperty("earmark.jar")));
    command.addAll(List.of(Run.words(line)));
    Path out = folder.resolve("out");
    Path err = folder.resolve("err");
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectOutput(out.toFile()).redirectError(err.toFile());
    builder.environment().put("EARMARK_DB", db.url());
    // The JVM announces these on standard error.
    builder
        .environment()
        .keySet()
        .removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
    Process process = builder.start();
    try {
      assertThat(process.waitFor(1, TimeUnit.MINUTES)).as("%s ends", line).isTrue();
      return new Run(process.exitValue(), Files.readString(out), Files.readString(err));
    } finally {
      process.destroyForcibly();
    }
  }

  @Test
  void itTakesADatabaseFromNothingToItsFirstSale() throws Exception {
    db.execute(
        "create table product (code text primary key, stock integer); insert into product values ('A', 10), ('café', 1)");
    earmark("init").succeeds();
    earmark("column add product.stock --min 0").succeeds();

    Run sale = earmark("--format json item adjust product.stock A --by -4").succeeds();

    assertThat(sale.fields("stored", "available")).isEqualTo("6 6");
    assertThat(sale.err()).isEmpty();
    assertThat(earmark("item adjust product.stock A --by -7").fails(3, "EM-101").err())
        .hasLineCount(1);
    assertThat(earmark("item list product.stock --format csv").out()).contains("A,6,", "café,1,");
    assertThat(earmark("verify --db jdbc:postgresql://127.0.0.1:x/shop").fails(2, "JDBC URL").err())
        .hasLineCount(1);
  }
}
