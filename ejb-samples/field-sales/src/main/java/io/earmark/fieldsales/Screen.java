package io.earmark.fieldsales;

import io.earmark.Reserved;
import io.earmark.device.Receipt;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the shell prints. Text from the server cannot steer the terminal. */
record Screen(PrintWriter out) {

  static String words(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  void say(String line) {
    out.println(line.replaceAll("[\\p{Cc}\\p{Cf}]", "?"));
  }

  void rows(List<Map<String, @Nullable Object>> rows) {
    rows.forEach(row -> say("  " + row));
    say(rows.size() + " row(s).");
  }

  void reservation(Reserved one) {
    String what = one.key() == null ? " where " + one.predicate() : "[" + one.key() + "]";
    String detail =
        switch (one.kind()) {
          case ESCROW -> ": " + one.take().toPlainString() + " left";
          case VALUE_USE -> " at " + one.value();
          default -> "";
        };
    say("  " + one.id().number() + ". " + one.kind().label() + " " + one.target() + what + detail);
  }

  void receipt(Receipt receipt, boolean withGaps) {
    Receipt.Level level = receipt.level();
    boolean answered =
        receipt.fate() != Receipt.Fate.QUEUED && receipt.fate() != Receipt.Fate.DECLINED;
    say(
        (receipt.number() == 0 ? "" : "#" + receipt.number() + " ")
            + receipt.program()
            + ": "
            + words(receipt.verdict()).replace('-', ' ')
            + (level == null ? "" : ", level " + words(level))
            + results(receipt.promised())
            + "; "
            + words(receipt.fate()).replace('-', ' ')
            + (answered ? results(receipt.results()) : "")
            + (receipt.promiseBroken() ? ". THE PROMISE WAS BROKEN." : "."));
    if (receipt.reason() != null) {
      say("  " + receipt.reason());
    }
    if (withGaps && !answered) {
      receipt.gaps().forEach(gap -> say("  " + gap.reason()));
    }
  }

  private static String results(List<@Nullable String> results) {
    return results.isEmpty() ? "" : " " + results;
  }
}
