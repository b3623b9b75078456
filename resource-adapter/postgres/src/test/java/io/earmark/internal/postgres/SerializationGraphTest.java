package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.internal.postgres.SerializationGraph.Read;
import io.earmark.internal.postgres.SerializationGraph.Step;
import io.earmark.internal.postgres.SerializationGraph.Transaction;
import io.earmark.internal.postgres.SerializationGraph.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The checker on histories written by hand. Rows start absent, and rx0 finds no row x. */
class SerializationGraphTest {
  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      # fault                | transactions                       | x         | y
      a cycle                | wx1, rx1 wx2, rx1 wx3              | 1 2 3     |
      a cycle                | wx1 wy1, rx1 wy2, ry1 wx3          | 1 3       | 1 2
      a cycle                | wx1 wy1, wx2 wy2                   | 1 2       | 2 1
      a cycle                | wx1 wx2, rx1                       | 1 2       |
      whichever versions     | wx1, wx-1, wx2 wy2, ry2 rx0        | 1 -1 2    | 2
      a dirty Read           | wx1, wx2 abort, rx2                | 1         |
      a lost Write           | wx1, wx2                           | 1         |
      an uncommitted         | wx1, wx2 abort                     | 1 2       |
      repeated               | wx1                                | 1 1       |
      two commits            | wx1, wx-1, wx-1                    | 1 -1      |
      a missed write         | wx1, wx2 rx1                       | 1 2       |
      """)
  void itNamesEachKindOfFault(String fault, String transactions, String x, String y) {
    assertThatThrownBy(() -> check(transactions, x, y)).hasMessageContaining(fault);
  }

  @Test
  void itFindsTheOneAbsenceThatExplainsARead() {
    check("wx1 wy1, wx-1, wx2, wx-2 wy2, wx3, ry2 rx0", "1 -1 2 -2 3", "1 2");
  }

  private static void check(String transactions, String x, String y) {
    SerializationGraph.check(
        Arrays.stream(transactions.split(", ")).map(SerializationGraphTest::transaction).toList(),
        Map.of("x", values(x), "y", values(y)));
  }

  private static Transaction transaction(String text) {
    List<Step> steps = new ArrayList<>();
    for (String step : text.replace(" abort", "").split(" ", -1)) {
      String key = step.substring(1, 2);
      int value = Integer.parseInt(step.substring(2));
      steps.add(step.startsWith("r") ? new Read(key, value) : new Write(key, value));
    }
    return new Transaction(text, !text.endsWith("abort"), steps);
  }

  private static List<Integer> values(String text) {
    return text == null ? List.of() : Arrays.stream(text.split(" ")).map(Integer::valueOf).toList();
  }
}
