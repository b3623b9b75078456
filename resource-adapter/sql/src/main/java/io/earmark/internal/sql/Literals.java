package io.earmark.internal.sql;

import static java.util.Map.entry;

import io.earmark.internal.sql.Token.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Makes one token of a value that takes several: {@code -1}, {@code DATE '…'}, {@code '…'::date}.
 */
final class Literals {

  private static final int LONGEST_TYPE = 4;

  /** The spellings of each type, with the one that {@code Field.type} has. */
  private static final Map<String, String> TYPES =
      Map.ofEntries(
          entry("int2", "smallint"),
          entry("int", "integer"),
          entry("int4", "integer"),
          entry("int8", "bigint"),
          entry("decimal", "numeric"),
          entry("float4", "real"),
          entry("float8", "double precision"),
          entry("float", "double precision"),
          entry("varchar", "character varying"),
          entry("bool", "boolean"),
          entry("time", "time without time zone"),
          entry("timestamp", "timestamp without time zone"),
          entry("timestamptz", "timestamp with time zone"));

  private final List<Token> tokens;
  private int at;

  private Literals(List<Token> tokens) {
    this.tokens = tokens;
  }

  static List<Token> join(List<Token> tokens) {
    Literals literals = new Literals(tokens);
    List<Token> joined = new ArrayList<>();
    while (literals.at < tokens.size()) {
      joined.add(literals.next());
    }
    return joined;
  }

  private Token next() {
    Token first = tokens.get(at);
    if ((first.is("-") || first.is("+")) && has(at + 1, Kind.NUMBER) && !followsOperand()) {
      at += 2;
      Token number = tokens.get(at - 1);
      return new Token(Kind.NUMBER, first.text() + number.text(), "", first.start(), number.end());
    }
    String prefix = typeAt(at);
    int after = at + words(prefix);
    if (prefix != null && has(after, Kind.STRING)) {
      at = after + 1;
      Token string = tokens.get(after);
      return new Token(Kind.STRING, string.text(), canonical(prefix), first.start(), string.end());
    }
    at++;
    return first.kind() == Kind.STRING ? cast(first) : first;
  }

  private Token cast(Token value) {
    if (!has(at + 1, Kind.NAME) || !tokens.get(at).is("::")) {
      return value;
    }
    String known = typeAt(at + 1);
    String type = known == null ? tokens.get(at + 1).text() : known;
    at += 1 + words(type);
    return new Token(
        Kind.STRING, value.text(), canonical(type), value.start(), tokens.get(at - 1).end());
  }

  /** The longest name of a built-in type that starts here. */
  private @Nullable String typeAt(int start) {
    String longest = null;
    StringJoiner name = new StringJoiner(" ");
    for (int i = start; i < start + LONGEST_TYPE && has(i, Kind.NAME); i++) {
      String words = name.add(tokens.get(i).text()).toString();
      if (Values.TYPES.containsKey(canonical(words))) {
        longest = words;
      }
    }
    return longest;
  }

  private boolean followsOperand() {
    return at > 0 && (tokens.get(at - 1).kind() != Kind.SYNTAX || tokens.get(at - 1).is(")"));
  }

  private boolean has(int index, Kind kind) {
    return index < tokens.size() && tokens.get(index).kind() == kind;
  }

  private static int words(@Nullable String type) {
    return type == null ? 0 : 1 + (int) type.chars().filter(c -> c == ' ').count();
  }

  private static String canonical(String type) {
    return TYPES.getOrDefault(type, type);
  }
}
