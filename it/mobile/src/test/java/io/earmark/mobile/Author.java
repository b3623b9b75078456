package io.earmark.mobile;

import static java.util.stream.Collectors.joining;

import java.util.Random;
import java.util.stream.IntStream;

/**
 * Writes programs by chance, over the tables of {@link PromiseTest}. Each way out reports a label
 * of its own first.
 */
final class Author {

  private final Random random;
  private int exits;

  Author(Random random) {
    this.random = random;
  }

  /** A brief one is guaranteed more often, and so relies on what those before it have left. */
  String program(String name, boolean brief) {
    String handler =
        random.nextInt(6) == 0 ? " exception when blocked then " + write() + exit("commit") : "";
    return "procedure %s(a integer, b integer, c integer) is x integer := a; y integer := b; s integer := 0;\nbegin\n%s%s%s\nend;"
        .formatted(
            name,
            brief ? brief() : body(2),
            exit(random.nextInt(5) == 0 ? "rollback" : "commit"),
            handler);
  }

  private String brief() {
    return any(
        any(
            "select count(*) into x from entry where day = a;",
            "select n into x from entry where day = a and hour = b;",
            "select price into x from item where id = a;"),
        any(
                "insert into entry values (a, b, null, c, null);",
                "update entry set n = c where day = a;",
                "update item set price = c where id = a;")
            + "insert into log values (newid, b, c);",
        "insert into log values (newid, b, c);",
        "update item set stock = stock - c * " + any("1", "4") + " where id = a;");
  }

  private String body(int depth) {
    return IntStream.range(0, 1 + random.nextInt(3))
        .mapToObj(unused -> statement(depth))
        .collect(joining());
  }

  private String statement(int depth) {
    int kind = random.nextInt(depth == 0 ? 8 : 11);
    if (kind < 3) {
      return select();
    } else if (kind < 7) {
      return write();
    } else if (kind == 7) {
      return any("x", "y") + " := " + number() + ";\n";
    }
    String arm = "if " + condition() + " then\n" + body(depth - 1);
    return switch (random.nextInt(5)) {
      case 0 -> arm + "end if;\n";
      case 1 -> arm + exit("rollback") + "end if;\n";
      case 2 ->
          arm
              + "elsif "
              + condition()
              + " then\n"
              + body(depth - 1)
              + "else "
              + exit("rollback")
              + "end if;\n";
      default -> arm + exit("commit") + "end if;\n";
    };
  }

  private String exit(String verb) {
    return "%s %d%s;\n".formatted(verb, exits++, any("", ", x", ", x, y", ", y"));
  }

  private String select() {
    String into = any("x", "y");
    return any(
            "select price into " + into + " from item where id = " + key(),
            "select price, stock into " + into + ", s from item where id = a",
            "select stock into s from item where id = a",
            "select id into " + into + " from item where tag = " + key(),
            "select tag into "
                + into
                + " from item where id = "
                + key()
                + " and price < "
                + number(),
            "select count(*) into " + into + " from entry where " + entries(),
            "select coalesce(sum(n), 0) into " + into + " from entry where " + entries(),
            "select hour into " + into + " from entry where " + entries(),
            "select n into " + into + " from entry where day = a and hour = " + key())
        + ";\n";
  }

  private String write() {
    return any(
            "update item set stock = stock - " + number() + " where id = " + key(),
            "update item set stock = stock - c where id = a",
            "update item set stock = stock + c where id = a",
            "update item set stock = stock - c where id = a and stock >= c + 1",
            "select stock into s from item where id = a; update item set stock = s - c where id = a",
            "update item set price = " + any(number(), "price + 1") + " where id = " + key(),
            "update item set tag = " + key() + " where " + any("id = " + key(), "tag = " + key()),
            "insert into log values (newid, " + any(key(), "null") + ", " + number() + ")",
            "insert into entry values (a, "
                + key()
                + ", "
                + any("null", key())
                + ", "
                + number()
                + ", "
                + any("null", "null", "newid", "'k' || b")
                + ")",
            "update entry set n = " + any(number(), "n + 1", "n - c") + " where " + entries(),
            "update entry set n = c where day = a and hour = b",
            random.nextInt(3) == 0
                ? "delete from entry where " + entries()
                : "update entry set item = " + key() + " where day = a and hour = b")
        + ";\n";
  }

  private String entries() {
    return any(
        "day = a",
        "day = a and hour = b",
        "day = a and hour <= " + key(),
        "day = " + key() + " and n > " + key(),
        "day = a and item is null",
        "n = " + key());
  }

  private String condition() {
    String test =
        any(number(), "s", "s") + any(" >= ", " >= ", " < ", " = ", " <> ", " <= ") + number();
    return random.nextInt(4) == 0
        ? test + any(" and ", " or ") + any(condition(), "x is null", "not (" + condition() + ")")
        : test;
  }

  private String key() {
    return any("a", "a", "b", "b", "x", "y", "1");
  }

  private String number() {
    return any(key(), key(), "c", "c", key() + " + c", "x - y", "6 / " + key(), "0");
  }

  private String any(String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
