package io.earmark.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Cell;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.Formula;
import io.earmark.change.Reconciliation;
import io.earmark.change.Reconciliation.Conflict;
import io.earmark.change.Row;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Holds the format to the manual's examples, which is what clients in other languages go by. */
class FormatTest {
  private static final Row ACCOUNT =
      new Row("account", Key.of(7), "812", Map.of("balance", new BigDecimal("100.00")));

  private final ChangeJson json = new ChangeJson();

  @Test
  void aSnapshotIsAsTheManualShows() throws IOException {
    assertThat(json.readRow(example(0))).isEqualTo(ACCOUNT);
    assertThat(json.write(ACCOUNT)).isEqualToIgnoringWhitespace(example(0));
  }

  @Test
  void aChangeSetIsAsTheManualShows() throws IOException {
    ChangeSet changes =
        ChangeSet.withId("teller-4/118")
            .update(ACCOUNT, "balance", new BigDecimal("70.00"))
            .dependsOn(Row.of("rate", Key.of("EUR", "USD"), Map.of("rate", new BigDecimal("1.08"))))
            .insert("posting", Map.of("amount", new BigDecimal("-30.00")))
            .delete(Row.of("reminder", 31, Map.of("sent", false)))
            .compute(
                Cell.of("account.balance", 8),
                Formula.times(new BigDecimal("1.1"), RoundingMode.HALF_EVEN)
                    .plus(new BigDecimal("0.01"), Cell.of("account.balance", 9))
                    .plus(new BigDecimal("-2")))
            .independently(ChangeSet.withId("teller-4/118/fee").replay("fee", Map.of("from", 9)));

    assertThat(json.readChangeSet(example(1))).isEqualTo(changes);
    assertThat(json.write(changes)).isEqualToIgnoringWhitespace(example(1));
  }

  @Test
  void aResultIsAsTheManualShows() throws IOException {
    Conflict gone =
        new Conflict(Conflict.Kind.MISSING, "account", Key.of("9"), null, null, "It is gone.");
    Reconciliation result =
        new Reconciliation.Accepted(
            false,
            List.of(
                new Reconciliation.Value(
                    "account", Key.of("7"), "balance", new BigDecimal("45.00"), true)),
            List.of(new Reconciliation.Refused(List.of(gone), List.of())));

    assertThat(json.readReconciliation(example(2))).isEqualTo(result);
    assertThat(json.write(result)).isEqualToIgnoringWhitespace(example(2));
  }

  @Test
  void fieldsComeInAnyOrderAndOptionalOnesMayBeNullOrLeftOut() {
    assertThat(
            json.readChangeSet(
                """
                {"independent": null, "entries": [
                  {"gradient": "1.10", "key": [7], "column": "account.balance", "op": "compute"},
                  {"unchanged": true, "version": "812", "key": 7, "table": "account", "op": "read"},
                  {"function": "fee", "op": "replay"}], "id": "a"}
                """))
        .isEqualTo(
            ChangeSet.withId("a")
                .compute(
                    Cell.of("account.balance", 7),
                    Formula.times(new BigDecimal("1.10"), RoundingMode.UNNECESSARY))
                .unchanged(ACCOUNT.only(List.of()))
                .replay("fee", Map.of()));
  }

  @Test
  void aByteOrderMarkIsSkippedAndTheStreamIsLeftOpen() throws IOException {
    String marked = "\ufeff" + json.write(ACCOUNT);
    InputStream stream = new BufferedInputStream(new ByteArrayInputStream(marked.getBytes(UTF_8)));

    assertThat(json.readRow(marked)).isEqualTo(ACCOUNT);
    assertThat(json.readRow(stream)).isEqualTo(ACCOUNT);
    assertThat(stream.read()).isEqualTo(-1);
  }

  private static String example(int index) throws IOException {
    return Pattern.compile("```json(.*?)```", Pattern.DOTALL)
        .matcher(Files.readString(Path.of("../../docs/json.md")))
        .results()
        .toList()
        .get(index)
        .group(1);
  }
}
