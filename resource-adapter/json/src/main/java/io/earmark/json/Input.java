package io.earmark.json;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import jakarta.json.JsonException;
import jakarta.json.stream.JsonLocation;
import jakarta.json.stream.JsonParser;
import jakarta.json.stream.JsonParser.Event;
import jakarta.json.stream.JsonParsingException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A place in a document. Each method reads the value that starts there, or refuses it.
 *
 * <p>Nothing is ever skipped: an object or array is entered only where the format has one. So the
 * format bounds the depth, and a document cannot.
 */
final class Input {
  static final String TOO_MANY_DIGITS =
      "A number has at most %1$d digits, and its point is at most %1$d places from the last."
          .formatted(ChangeSet.MAX_DIGITS);

  private static final String SCALAR = "a string, a number, true, false or null";

  private final JsonParser parser;
  private final Source source;

  /** The names and indexes that lead here. They are put into words only for a refusal. */
  private final List<Object> path = new ArrayList<>();

  private Event event = Event.VALUE_NULL;

  Input(JsonParser parser, Source source) {
    this.parser = parser;
    this.source = source;
  }

  /** Reads the document's one value, and checks that nothing follows it. */
  <T> T whole(Function<Input, T> document) {
    try {
      next();
      T value = document.apply(this);
      if (hasMore()) {
        throw bad("There is more text after the end of the document.");
      }
      return value;
    } catch (Source.Stop e) {
      throw bad(e.reason, e.line, e.column);
    }
  }

  /** Stops at the value of each field, for a reader that is given the field's name. */
  void fields(Consumer<String> field) {
    expect(Event.START_OBJECT, "an object");
    Set<String> seen = new HashSet<>();
    while (next() != Event.END_OBJECT) {
      String name = parser.getString();
      path.add(name);
      if (!seen.add(name)) {
        throw bad("This field is given twice.");
      }
      next();
      field.accept(name);
      leave();
    }
  }

  <T> List<T> list(int most, String tooMany, Function<Input, T> element) {
    expect(Event.START_ARRAY, "an array");
    List<T> elements = new ArrayList<>();
    path.add(0);
    while (next() != Event.END_ARRAY) {
      if (elements.size() == most) {
        throw bad(tooMany);
      }
      elements.add(element.apply(this));
      path.set(path.size() - 1, elements.size());
    }
    leave();
    return elements;
  }

  /** The columns of a row, or a function's input. */
  Map<String, @Nullable Object> values() {
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    fields(
        name -> {
          if (values.size() == ChangeSet.MAX_COLUMNS) {
            throw bad("A row or an input has at most " + ChangeSet.MAX_COLUMNS + " values.");
          }
          values.put(asName(name), isNull() ? null : scalar(SCALAR));
        });
    return values;
  }

  Key key() {
    if (event != Event.START_ARRAY) {
      return Key.of(scalar("a string, a number, true, false or an array of those"));
    }
    return new Key(
        list(
            ChangeSet.MAX_COLUMNS,
            "A key has at most " + ChangeSet.MAX_COLUMNS + " parts.",
            in -> scalar("a string, a number, true or false")));
  }

  /** A cell's value, other than null. */
  Object value() {
    return scalar(SCALAR);
  }

  boolean isNull() {
    return event == Event.VALUE_NULL;
  }

  boolean flag() {
    if (event != Event.VALUE_FALSE) {
      expect(Event.VALUE_TRUE, "true or false");
    }
    return event == Event.VALUE_TRUE;
  }

  String text() {
    expect(Event.VALUE_STRING, "a string");
    return parser.getString();
  }

  String name() {
    return asName(text());
  }

  /** Also from a string, which is how a client whose numbers are floating point keeps it exact. */
  BigDecimal number() {
    if (event != Event.VALUE_STRING) {
      expect(Event.VALUE_NUMBER, "a number");
    }
    String text = parser.getString();
    // The time that BigDecimal takes grows with the square of the length.
    if (text.length() <= 2 * ChangeSet.MAX_DIGITS) {
      try {
        BigDecimal number = new BigDecimal(text);
        if (number.precision() <= ChangeSet.MAX_DIGITS
            && Math.abs((long) number.scale()) <= ChangeSet.MAX_DIGITS) {
          return number;
        }
      } catch (NumberFormatException e) {
        if (event == Event.VALUE_STRING) {
          throw bad("Expected a number, not " + Words.quoted(text) + ".");
        }
      }
    }
    throw bad(TOO_MANY_DIGITS);
  }

  <E extends Enum<E>> E oneOf(E[] constants) {
    String given = text();
    List<String> choices = Arrays.stream(constants).map(Words::of).toList();
    if (!choices.contains(given)) {
      throw bad(Words.quoted(given) + " is not known. " + Words.advice(given, choices));
    }
    return constants[choices.indexOf(given)];
  }

  /** Calls a constructor of the API, and gives what it refuses a place. */
  <T> T make(Supplier<T> constructor) {
    try {
      return constructor.get();
    } catch (EarmarkException e) {
      throw bad(Words.printable(e.reason()));
    }
  }

  /** A refusal of a field of the object that has just been read. */
  EarmarkException badField(String name, String reason) {
    path.add(name);
    return bad(reason);
  }

  /** A refusal of what has just been read. */
  EarmarkException bad(String reason) {
    JsonLocation after = parser.getLocation();
    return bad(reason, after.getLineNumber(), Math.max(1, after.getColumnNumber() - 1));
  }

  private EarmarkException bad(String reason, long line, long column) {
    StringBuilder steps = new StringBuilder();
    for (Object step : path) {
      steps.append(step instanceof String name ? Words.step(name) : "[" + step + "]");
    }
    String place = path.isEmpty() ? "the top level" : steps.toString().replaceFirst("^\\.", "");
    return new EarmarkException(
        ErrorCode.BAD_REQUEST,
        "At " + place + ": " + reason + " (line " + line + ", column " + column + ")");
  }

  private Object scalar(String expected) {
    return switch (event) {
      case VALUE_STRING -> storable(text());
      case VALUE_NUMBER -> number();
      case VALUE_TRUE, VALUE_FALSE -> flag();
      default -> throw unexpected(expected);
    };
  }

  private String asName(String name) {
    if (name.isBlank()
        || name.length() > ChangeSet.MAX_NAME
        || name.chars().anyMatch(Character::isISOControl)) {
      throw bad(
          "An id, a name or a version has 1 to "
              + ChangeSet.MAX_NAME
              + " characters, not all blank, and no control character.");
    }
    return storable(name);
  }

  private String storable(String text) {
    if (text.codePoints().anyMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE)) {
      throw bad("PostgreSQL cannot store a NUL or half a surrogate pair.");
    }
    return text;
  }

  private void expect(Event wanted, String expected) {
    if (event != wanted) {
      throw unexpected(expected);
    }
  }

  private EarmarkException unexpected(String expected) {
    String found =
        switch (event) {
          case START_OBJECT -> "an object";
          case START_ARRAY -> "an array";
          case VALUE_STRING -> "the string " + Words.quoted(parser.getString());
          case VALUE_NUMBER -> "a number";
          case VALUE_TRUE -> "true";
          case VALUE_FALSE -> "false";
          default -> "null";
        };
    return bad("Expected " + expected + ", not " + found + ".");
  }

  private void leave() {
    path.remove(path.size() - 1);
  }

  /** The parser's own message is left out: it differs by provider, and may quote the client. */
  private Event next() {
    try {
      event = parser.next();
      return event;
    } catch (JsonException | NoSuchElementException e) {
      if (source.hasEnded()) {
        throw bad("The document ends too early.", source.line(), source.column());
      }
      String reason =
          "This is not JSON. Check the commas, brackets, double quotes and escapes here.";
      if (e instanceof JsonParsingException syntax && syntax.getLocation() != null) {
        JsonLocation at = syntax.getLocation();
        throw bad(reason, at.getLineNumber(), at.getColumnNumber());
      }
      throw bad(reason);
    }
  }

  private boolean hasMore() {
    try {
      return parser.hasNext();
    } catch (JsonException e) {
      return true;
    }
  }
}
