package io.earmark.internal.sql;

import io.earmark.internal.query.Quoting;
import io.earmark.internal.sql.Token.Kind;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Splits a predicate as PostgreSQL would. JSqlParser's own lexer serves many dialects at once: it
 * reserves words that are good column names here, and has other rules for quotes and comments.
 */
final class Lexer {

  private static final int NAME_BYTES = 63;

  private static final Set<String> KEYWORDS = Set.of("and", "or", "not", "in", "is", "between");

  private static final Pattern TOKEN =
      Pattern.compile(
          """
            (?<space>   [\\ \\t\\n\\r\\f]++ )
          | (?<comment> -- | /\\* )
          | (?<number>  (?: \\d++ \\.? \\d*+ | \\. \\d++ ) (?: [eE] [+-]? \\d++ )? (?<junk> [\\w.]++ )? )
          | (?<word>    [A-Za-z_\\P{ASCII}] [\\w$\\P{ASCII}]*+ )
          | ' (?<string> (?: [^']++ | '' )*+ ) '
          | " (?<quoted> (?: [^"]++ | "" )*+ ) "
          | (?<sign>    :: | [<>=!~@\\#%^&|*/]++ | [^'"] )
          """,
          Pattern.COMMENTS);

  private Lexer() {}

  static List<Token> split(String text) {
    List<Token> tokens = new ArrayList<>();
    Matcher match = TOKEN.matcher(text);
    for (int at = 0; at < text.length(); at = match.end()) {
      if (!match.region(at, text.length()).lookingAt()) {
        throw Token.refuse(at, "this quote is never closed.");
      }
      if (match.group("space") == null) {
        tokens.add(token(match));
      }
    }
    return tokens;
  }

  /** Refuses what PostgreSQL's text cannot hold. */
  static Token storable(Token token) {
    if (token.text().indexOf(0) >= 0
        || !StandardCharsets.UTF_8.newEncoder().canEncode(token.text())) {
      throw token.refuse(token.shown() + " holds a character that PostgreSQL cannot store.");
    }
    return token;
  }

  private static Token token(Matcher match) {
    Token whole = new Token(Kind.SYNTAX, match.group(), "", match.start(), match.end());
    if (match.group("comment") != null) {
      throw whole.refuse("a comment is not supported.");
    } else if (match.group("junk") != null) {
      throw whole.refuse(whole.shown() + " is not a number.");
    } else if (match.group("number") != null) {
      return whole.as(Kind.NUMBER, whole.text(), "");
    } else if (match.group("string") != null) {
      return storable(whole.as(Kind.STRING, match.group("string").replace("''", "'"), ""));
    } else if (match.group("quoted") != null) {
      return whole.as(Kind.QUOTED_NAME, clip(match.group("quoted").replace("\"\"", "\"")), "");
    } else if (match.group("word") != null) {
      return word(whole);
    }
    return whole.is("?") ? whole.as(Kind.PLACEHOLDER, "?", "") : whole;
  }

  private static Token word(Token whole) {
    String folded = Quoting.fold(whole.text());
    return switch (folded) {
      case "true", "false" -> whole.as(Kind.BOOLEAN, folded, "");
      case "null" -> whole.as(Kind.NULL, folded, "");
      default ->
          KEYWORDS.contains(folded)
              ? whole.as(Kind.SYNTAX, folded.toUpperCase(Locale.ROOT), "")
              : whole.as(Kind.NAME, clip(folded), "");
    };
  }

  /** PostgreSQL cuts a long name short. */
  private static String clip(String name) {
    int end =
        name.offsetByCodePoints(0, Math.min(NAME_BYTES, name.codePointCount(0, name.length())));
    while (name.substring(0, end).getBytes(StandardCharsets.UTF_8).length > NAME_BYTES) {
      end = name.offsetByCodePoints(end, -1);
    }
    return name.substring(0, end);
  }
}
