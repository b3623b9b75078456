package io.earmark.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DemoIT {

  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();

  @Test
  void aFlashSaleSellsExactlyTheStockAndLeavesNothingRunning() throws InterruptedException {
    List<ProcessHandle> before = ProcessHandle.current().descendants().toList();

    assertThat(run("stock", "300")).as(() -> err.toString(UTF_8)).isZero();

    assertThat(out.toString(UTF_8).lines().toList())
        .last()
        .asString()
        .matches("accepted=300 refused=1200 closing_stock=\\d+ audit=ok");
    assertThat(err.toString(UTF_8).lines()).as("no progress bar").hasSize(1);
    assertThat(ProcessHandle.current().descendants()).isSubsetOf(before);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          buyers | 0          | -Dbuyers is a whole number from 1 to 500, not '0'
          buyers | many       | not 'many'
          stock  | -1         | -Dstock is a whole number from 0
          stay   | perhaps    | -Dstay is true or false
          orders | true       | -Dorders needs a file
          orders | absent.csv | absent.csv: no such file
          orders | .          | cannot be read
          stock  | 1\033[2J   | not '1?[2J'
          """)
  void aBadOptionIsNamedBeforeAnythingStarts(String option, String value, String message)
      throws InterruptedException {
    assertThat(run(option, value)).isEqualTo(2);
    assertThat(err.toString(UTF_8).lines()).singleElement().asString().contains(message);
    assertThat(out.size()).isZero();
  }

  private int run(String option, String value) throws InterruptedException {
    Properties properties = new Properties();
    properties.setProperty(option, value);
    return Demo.run(
        properties,
        new Terminal(new PrintStream(out, true, UTF_8), new PrintStream(err, true, UTF_8), false));
  }
}
