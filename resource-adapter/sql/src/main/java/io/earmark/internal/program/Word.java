package io.earmark.internal.program;

import io.earmark.EarmarkException;
import io.earmark.internal.query.Quoting;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A token of a program.
 *
 * @param text a bare name in lower case, or else the token without its quotes
 */
record Word(Kind kind, String text, Place place) {

  private static final int MAX_NAME = 63;
  private static final int SHOWN = 40;
  private static final Pattern FORM =
      Pattern.compile(
          """
            (?<space>  [\\s\\u00A0\\uFEFF]++ | --[^\\r\\n]*+ )
          | (?<number> (?: \\d++ (?: \\. \\d*+ )? | \\. \\d++ ) (?<junk> [\\p{L}_]*+ ) )
          | (?<name>   [\\p{L}_] [\\p{L}\\p{M}\\d_$]*+ )
          | ' (?<text> (?: [^']++ | '' )*+ ) '
          | " (?<quoted> (?: [^"]++ | "" )++ ) "
          | (?<sign>   := | <= | >= | <> | != | \\|\\| | /\\* | [-+*/=<>(),;.] )
          """,
          Pattern.COMMENTS);

  enum Kind {
    NAME,
    QUOTED,
    NUMBER,
    TEXT,
    SIGN,
    END
  }

  /** Splits a text. The last word is its end. */
  static List<Word> split(String source) {
    List<Word> words = new ArrayList<>();
    Matcher match = FORM.matcher(source);
    Place place = new Place(0, 1, 1);
    while (place.offset() < source.length()) {
      if (!match.region(place.offset(), source.length()).lookingAt()) {
        throw stray(source.codePointAt(place.offset()), place);
      }
      int end = match.end();
      if (match.group().equals("/*")) {
        end = source.indexOf("*/", end) + 2;
        if (end < 2) {
          throw place.error("expected */ to close this comment.");
        }
      } else if (match.group("space") == null) {
        words.add(of(match, place));
      }
      place = advance(source, place, end);
    }
    words.add(new Word(Kind.END, "", place));
    return words;
  }

  private static EarmarkException stray(int character, Place place) {
    return place.error(
        character == '\'' || character == '"'
            ? "expected a closing quote for this one."
            : "expected a name, a value or a sign, but found the character U+%04X."
                .formatted(character));
  }

  private static Place advance(String source, Place from, int to) {
    int line = from.line();
    int column = from.column();
    for (int i = from.offset(); i < to; i++) {
      char c = source.charAt(i);
      if (c == '\n' || (c == '\r' && !source.startsWith("\n", i + 1))) {
        line++;
        column = 1;
      } else if (!Character.isLowSurrogate(c) && c != '\uFEFF') {
        column++;
      }
    }
    return new Place(to, line, column);
  }

  private static Word of(Matcher match, Place place) {
    if (match.group("number") != null) {
      if (!match.group("junk").isEmpty()) {
        throw place.error("expected a number, but it runs into letters.");
      }
      return new Word(Kind.NUMBER, match.group(), place);
    } else if (match.group("text") != null) {
      return new Word(Kind.TEXT, match.group("text").replace("''", "'"), place);
    } else if (match.group("sign") != null) {
      return new Word(Kind.SIGN, match.group(), place);
    }
    Word name =
        match.group("name") == null
            ? new Word(Kind.QUOTED, match.group("quoted").replace("\"\"", "\""), place)
            : new Word(Kind.NAME, Quoting.fold(match.group()), place);
    if (name.text.length() > MAX_NAME || name.text.chars().anyMatch(Character::isISOControl)) {
      throw place.error(
          "expected a name of at most " + MAX_NAME + " characters, with no control character.");
    }
    return name;
  }

  /** Whether it is this keyword or sign. */
  boolean is(String syntax) {
    return (kind == Kind.NAME || kind == Kind.SIGN) && text.equals(syntax);
  }

  String shown() {
    String brief =
        (text.length() <= SHOWN ? text : text.substring(0, SHOWN) + "...")
            .replaceAll("[\\p{Cc}\\p{Cs}]", " ");
    return switch (kind) {
      case END -> "the end";
      case TEXT -> "the text '" + brief + "'";
      default -> '"' + brief + '"';
    };
  }
}
