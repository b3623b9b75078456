package io.earmark.mobile;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Spoils good input, by seeded chance. */
record Mutations(Random random) {

  private static final Pattern PIECE =
      Pattern.compile("\"(?:[^\"\\\\]|\\\\.)*+\"|'[^']*'|[\\w.-]+|\\s+|.");
  private static final List<String> NASTY =
      List.of(
          "null",
          "true",
          "-1",
          "0",
          "1e999999999",
          "9223372036854775808",
          "0.5",
          "[]",
          "{}",
          "[null]",
          "{\"a\":null}",
          "\"\"",
          "\"\\u0000\"",
          "\"\\ud800\"",
          "\"'; drop table orders; --\"",
          "\"earmark.device\"",
          "\"a.b.c.d\"",
          "\"product.cost\"",
          "\"" + "x".repeat(20_000) + "\"",
          "\"" + "(".repeat(500) + "\"",
          "(".repeat(3000),
          "[".repeat(3000),
          "not ".repeat(3000),
          "1+".repeat(3000),
          "begin ".repeat(100),
          "\0",
          "\uD800",
          "'",
          "\"",
          "/*",
          "--",
          ";",
          "?",
          "\u202E");

  /**
   * With one or two pieces dropped, moved or replaced. A value often takes a value's place, so that
   * JSON stays JSON.
   */
  String of(String good) {
    List<String> pieces =
        new ArrayList<>(PIECE.matcher(good).results().map(MatchResult::group).toList());
    for (int changes = 1 + random.nextInt(2); changes > 0; changes--) {
      int at = random.nextInt(pieces.size());
      for (int tries = 0;
          tries < 5
              && (pieces.get(at).matches("\\s*|\\W")
                  || (at + 1 < pieces.size() && pieces.get(at + 1).equals(":")));
          tries++) {
        at = random.nextInt(pieces.size());
      }
      int kind = random.nextInt(10);
      pieces.set(
          at,
          kind == 0
              ? ""
              : kind < 4
                  ? pieces.get(random.nextInt(pieces.size()))
                  : NASTY.get(random.nextInt(NASTY.size())));
    }
    return String.join("", pieces);
  }
}
