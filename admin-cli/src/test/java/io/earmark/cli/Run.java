package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.earmark.cli.run.Terminal;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What came of one command. */
record Run(int status, String out, String err) {

  private static final JsonMapper EXACT =
      JsonMapper.builder()
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
          .build();

  /** Runs the command in this JVM. With no answer to type, there is no terminal. */
  static Run of(Map<String, String> environment, String answer, String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    BufferedReader keyboard = answer == null ? null : new BufferedReader(new StringReader(answer));
    Terminal terminal = new Terminal(new PrintWriter(out), new PrintWriter(err), keyboard);
    int status = Main.run(terminal, environment, args);
    return new Run(status, out.toString(), err.toString());
  }

  /** Runs a command line with no database named. */
  static Run bare(String line) {
    return of(Map.of(), null, words(line));
  }

  /** Splits at spaces, except between back quotes. */
  static String[] words(String line) {
    return Pattern.compile("`([^`]*)`|[^ ]+")
        .matcher(line)
        .results()
        .map(word -> word.group(1) == null ? word.group() : word.group(1))
        .toArray(String[]::new);
  }

  Run succeeds() {
    assertThat(status).as("%s", this).isZero();
    return this;
  }

  /** Checks the status, the message, and that no stack trace came with it. */
  Run fails(int expected, String... message) {
    assertThat(status).as("%s", this).isEqualTo(expected);
    assertThat(err).contains(message).doesNotContain("at io.earmark");
    return this;
  }

  JsonNode json() {
    try {
      return EXACT.readTree(out);
    } catch (IOException e) {
      throw new UncheckedIOException(out, e);
    }
  }

  String text(String name) {
    return json().get(name).asText();
  }

  /** Some fields of the object that it printed, as JSON, joined by spaces. */
  String fields(String... names) {
    return fields(json(), names);
  }

  static String fields(JsonNode object, String... names) {
    return Stream.of(names)
        .map(name -> object.get(name).toString())
        .collect(Collectors.joining(" "));
  }

  /** One field of each object in the list that it printed. */
  List<String> each(String name) {
    assertThat(json().isArray()).as("%s is a list", out).isTrue();
    List<String> values = new ArrayList<>();
    json().forEach(object -> values.add(object.get(name).asText()));
    return values;
  }

  /** Some fields of each object in a list within what it printed, as text joined by spaces. */
  List<String> rows(String list, String... names) {
    List<String> rows = new ArrayList<>();
    json().get(list).forEach(row -> rows.add(fields(row, names).replace("\"", "")));
    return rows;
  }
}
