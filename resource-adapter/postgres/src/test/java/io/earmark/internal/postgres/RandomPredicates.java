package io.earmark.internal.postgres;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes predicates on a table of boundary values, with no more parentheses than it happens to. */
final class RandomPredicates {

  /**
   * @param literals what predicates compare with; rows hold them too
   * @param others what only rows hold: between, below and above the literals
   */
  record Column(String name, String type, List<String> literals, List<String> others) {
    Column(String name, String type, String literals, String others) {
      this(name, type, split(literals), split(others));
    }

    private static List<String> split(String values) {
      return values.isEmpty() ? List.of() : List.of(values.split("\\|", -1));
    }

    List<String> values() {
      return Stream.of(literals, others, List.of("null")).flatMap(List::stream).toList();
    }
  }

  static final String TYPES =
      """
      create type mood as enum ('sad', 'so so', 'Glad');
      alter type mood add value 'bored' before 'so so';
      create domain small as smallint;
      create domain smaller as small;
      create domain paper as json;
      create type pair as (a int, b text);
      create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
      """;

  private static final String WORDS =
      "''|'a'|'A'|'a '|'ab'|'B'|'é'|'it''s'|'\\'|'😀'|'\uFF5E'|'null'";
  private static final String FLOATS =
      "0|0.1|'0.1'|'0.1'::real|'0.1'::float8|-1.5|16777217|'NaN'|'Infinity'|'-inf'";

  static final List<Column> COLUMNS =
      List.of(
          new Column("n", "integer", "-1|0|1|2|'3'|4.0|+5|2147483647", "-2147483648|-2|6"),
          new Column(
              "\"Big One\"",
              "bigint",
              "9007199254740992|9007199254740993|-9223372036854775808",
              "0|9223372036854775807"),
          new Column("value", "smaller", "0|1|3", "-1|2|4"),
          new Column(
              "price",
              "numeric",
              "0|1.0|1.00|1.01|1e2|-.5|'NaN'|'Infinity'|'-Infinity'",
              "-1|-0.1|0.5|1.005|2|1e30"),
          new Column("f", "real", FLOATS, "'-0'|-2|-1|0.05|1|3.4e38|1e-45"),
          new Column(
              "g",
              "double precision",
              FLOATS,
              "'-0'|-2|-1|0.05|0.10000000000000002|1|1e308|5e-324"),
          new Column("plain", "text collate \"C\"", WORDS, "'0'|'aa'|'b'|'z'"),
          new Column("usual", "varchar(9)", WORDS, "'0'|'aa'|'b'|'z'"),
          new Column("german", "text collate \"de-x-icu\"", WORDS, "'0'|'ä'|'b'|'z'"),
          new Column("caseless", "text collate blind", WORDS, "'AB'|'b'|'É'"),
          new Column("padded", "char(4) collate \"C\"", WORDS, "E'a\\t'|' a'|'z'"),
          new Column("flag", "boolean", "true|FALSE|'t'|'no'", ""),
          new Column(
              "u",
              "uuid",
              "'7fffffff-ffff-ffff-ffff-ffffffffffff'|UUID '80000000-0000-0000-0000-000000000000'|'A0EEBC999C0B4EF8BB6D6BB9BD380A11'",
              "'00000000-0000-0000-0000-000000000000'|'90000000-0000-0000-0000-000000000000'|'ffffffff-ffff-ffff-ffff-ffffffffffff'"),
          new Column(
              "date",
              "date",
              "'0001-01-01'|DATE '2024-02-28'|'2024-02-29'::date|'2024-03-02'|'infinity'|'-infinity'",
              "'0044-03-15 BC'|'1999-01-02'|'2024-03-01'|'12345-01-01'"),
          new Column(
              "time",
              "time",
              "'00:00'|TIME '12:00:00'|'12:00:00.000001'|'23:59:59.999999'|'24:00:00'",
              "'06:00'|'18:00'"),
          new Column(
              "ts",
              "timestamp",
              "'2024-03-31 02:30'|TIMESTAMP '2024-03-31T02:30:00.000001'|DATE '2024-03-31'|'infinity'|'-infinity'",
              "'0044-03-15 12:00 BC'|'2024-03-31 01:00'|'12345-01-01'"),
          new Column(
              "tz",
              "timestamptz",
              "'2024-03-31 01:00Z'|'2024-03-31 03:00:00+02'|TIMESTAMP WITH TIME ZONE '2024-03-30T19:30:00.5-05:30'|timestamptz '1800-01-01 00:00 UTC'|'infinity'",
              "'0044-03-15 12:00Z BC'|'2000-01-01 00:00Z'|'2024-03-31 01:00:00.25Z'|'12345-01-01 00:00Z'|'-infinity'"),
          new Column("m", "mood", "'sad'|'bored'|'so so'|'Glad'", ""),
          new Column("doc", "jsonb", "", "'null'|'{}'|'\"null\"'|'[null]'"),
          new Column(
              "raw",
              "paper",
              "",
              "' null '|'{\"a\": \"\\u0000\"}'|'1e999999'|'1'|'2'|'3'|'[]'|'{}'"),
          new Column("list", "int[]", "", "'{}'|'{null}'"),
          new Column("two", "pair", "", "'(,)'|'(1,)'|'(1,x)'"));

  private static final List<String> OPERATORS =
      List.of("=", "=", "=", "<>", "!=", "<", "<=", ">", ">=");

  private final Random random;

  RandomPredicates(long seed) {
    random = new Random(seed);
  }

  <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  String predicate(List<Column> columns, int depth) {
    return switch (depth == 0 ? 0 : random.nextInt(12)) {
      case 0, 1 -> test(pick(columns));
      case 2, 3, 4, 5 -> predicate(columns, depth - 1) + " AND " + predicate(columns, depth - 1);
      case 6, 7 -> predicate(columns, depth - 1) + " or " + predicate(columns, depth - 1);
      case 8 -> "NOT " + predicate(columns, depth - 1);
      case 9 -> not() + "(" + predicate(columns, depth - 1) + ")";
      case 10 -> "(" + predicate(columns, depth - 1) + " OR " + predicate(columns, depth - 1) + ")";
      default ->
          "(" + predicate(columns, depth - 1) + ") IS " + not() + pick(List.of("TRUE", "false"));
    };
  }

  /** The text with one word dropped, doubled, moved or added, which seldom leaves it SQL. */
  String garbled(String text) {
    List<String> words = new ArrayList<>(List.of(text.split(" |(?<=[(),])|(?=[(),])", -1)));
    int at = random.nextInt(words.size());
    switch (random.nextInt(4)) {
      case 0 -> words.remove(at);
      case 1 -> words.add(at, pick(words));
      case 2 -> Collections.swap(words, at, random.nextInt(words.size()));
      default ->
          words.add(
              at + 1,
              pick(
                  List.of(
                      "NOT",
                      "IS TRUE",
                      "IS NOT FALSE",
                      "IS NULL",
                      "= true",
                      "AND flag",
                      "OR NULL")));
    }
    return String.join(" ", words);
  }

  private String test(Column column) {
    String name = column.name();
    return switch (column.literals().isEmpty() ? 0 : random.nextInt(10)) {
      case 0 -> name + " IS " + not() + "NULL";
      case 1, 2 -> name + " " + not() + "BETWEEN " + literal(column) + " AND " + literal(column);
      case 3, 4 ->
          IntStream.rangeClosed(0, random.nextInt(3))
              .mapToObj(i -> literal(column))
              .collect(Collectors.joining(", ", name + " " + not() + "IN (", ")"));
      case 5 -> literal(column) + " " + pick(OPERATORS) + " " + name;
      default ->
          column.type().equals("boolean") && random.nextBoolean()
              ? name + pick(List.of("", " IS TRUE", " IS NOT TRUE", " IS FALSE", " IS NOT FALSE"))
              : name + " " + pick(OPERATORS) + " " + literal(column);
    };
  }

  private String literal(Column column) {
    return random.nextInt(25) == 0 ? "NULL" : pick(column.literals());
  }

  private String not() {
    return random.nextInt(3) == 0 ? "NOT " : "";
  }
}
