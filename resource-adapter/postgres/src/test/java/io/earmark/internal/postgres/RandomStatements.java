package io.earmark.internal.postgres;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Statements on a few teams and their members, of so few values that they often meet. */
record RandomStatements(Random random) {

  /**
   * A random choice of constraints.
   *
   * @param tables the DDL, in which %s stands for how unique keys are checked
   * @param declared the calls that declare the others to Earmark
   * @param violation a query with a row if any of those is broken
   */
  record Rules(String tables, String declared, String violation) {}

  Rules rules() {
    String tables =
        """
        create table team (id int primary key, budget int not null%s);
        create table member (id int primary key %%1$s, team int%s, mail text%s, pay int%s, grade text default 'a');
        insert into team values (1, 10), (2, 20), (3, 30);
        insert into member values (1, 1, 'a', 5, 'a'), (2, 1, 'b', 5, 'a'), (3, 2, null, 8, 'b'), (4, null, 'c', null, null);
        """
            .formatted(
                maybe(" check (budget >= 0)"),
                maybe(" references team"),
                maybe(" unique %1$s"),
                maybe(" check (pay between -9 and 20)"));
    List<String> declared = new ArrayList<>(List.of("select"));
    List<String> violations = new ArrayList<>(List.of("select where false"));
    if (random.nextInt(3) == 0) {
      declared.add("select earmark.add_dependency('d', 'member', '{team}', '{grade}')");
      violations.add(
          "select from member a, member b where a.team = b.team and a.grade is distinct from b.grade");
    }
    if (random.nextBoolean()) {
      declared.add(
          "select earmark.add_sum('s', 'member', 'pay', -3, 22, '{team}', '%s')"
              .formatted(any("auto", "exact")));
      violations.add("select from member group by team having sum(pay) not between -3 and 22");
    }
    if (random.nextBoolean()) {
      declared.add("select earmark.add_sum('t', 'team', 'budget', 35, 80)");
      violations.add("select from team having coalesce(sum(budget), 0) not between 35 and 80");
    }
    return new Rules(tables, String.join(";", declared), String.join(" union all ", violations));
  }

  String write() {
    return switch (random.nextInt(12)) {
      case 0, 1 ->
          "insert into member values (%d, %s, %s, %d, %s)"
              .formatted(upTo(9), team(), mail(), upTo(16) - 5, any("default", "'a'", "'b'"));
      case 2 -> "insert into team values (%d, %d), (%d, 1)".formatted(upTo(5), upTo(15), upTo(7));
      case 3 ->
          "insert into member (id, team, pay) select id + %d, id, budget %% 7 from team where %s"
              .formatted(upTo(9), onTeam());
      case 4 -> "delete from member where " + onMember();
      case 5 -> "delete from team where " + onTeam();
      case 6 -> "update team set budget = budget + %d where %s".formatted(upTo(25) - 14, onTeam());
      case 7 ->
          "update member set id = %s where %s".formatted(any("id + 1", "5 - id", "7"), onMember());
      case 8 ->
          "update member set mail = %s where %s"
              .formatted(
                  any(mail(), "case mail when 'a' then 'b' when 'b' then 'a' else mail end"),
                  onMember());
      case 9 ->
          "update member set team = %s, grade = %s where %s"
              .formatted(team(), any("grade", "'a'", "'b'"), onMember());
      default ->
          "update member set pay = %s where %s"
              .formatted(any("pay + 3", "pay - 4", "id", "null", "-pay"), onMember());
    };
  }

  String query() {
    return switch (random.nextInt(8)) {
      case 0 ->
          "select %s from member where %s"
              .formatted(any("*", "grade", "distinct team, grade"), onMember());
      case 1 ->
          "select %s t.budget, m.grade from team t join member m on m.team = t.id where t.id %s"
              .formatted(any("", "distinct"), any("= 1", "> 1", "in (1, 2)"));
      case 2 ->
          "select a.id, b.id from member a, member b where a.pay < b.pay and a.id = " + upTo(4);
      case 3, 4 ->
          column()
              + setOperator()
              + column()
              + (random.nextBoolean() ? setOperator() + column() : "");
      case 5 ->
          "select %s, count(*) from (%s) x, team t where t.id = x.v"
              .formatted(any("sum(budget)", "max(v)"), column() + setOperator() + column());
      case 6 ->
          "select %s %s, %s from member group by grade%s"
              .formatted(any("", "distinct"), aggregate(), aggregate(), having());
      default -> "select %s from member where %s".formatted(aggregate(), onMember());
    };
  }

  /** A query whose first column tells its groups apart, and whose second is an aggregate. */
  String ranges() {
    return random.nextBoolean()
        ? "select team, %s from member group by 1%s".formatted(aggregate(), having())
        : "select 0, %s from member where %s".formatted(aggregate(), onMember());
  }

  private String aggregate() {
    return any(
        "count(*)",
        "count(pay)",
        "sum(pay)",
        "sum(pay)",
        "min(pay)",
        "max(id)",
        "avg(pay)",
        "count(distinct pay)",
        "sum(pay) / 2 + count(*)");
  }

  private String having() {
    return any("", "", " having count(*) > 1", " having sum(pay) < 9");
  }

  private String column() {
    return random.nextBoolean()
        ? "select id as v from team where " + onTeam()
        : "select %s as v from member where %s".formatted(any("id", "team"), onMember());
  }

  private String setOperator() {
    return any(" union ", " union all ", " intersect ", " except ", " except ");
  }

  private String onMember() {
    return any(
        "id = " + upTo(5),
        "id in (1, 2)",
        "team = " + upTo(3),
        "pay > " + upTo(8),
        "mail is null",
        "grade = 'a' and pay < 7",
        "true",
        "not (id = 2 or pay = 5)");
  }

  private String onTeam() {
    return any("id = " + upTo(4), "id = " + upTo(4), "budget >= " + upTo(30), "id between 2 and 3");
  }

  private String team() {
    return any("null", "1", "2", "3", "4");
  }

  private String mail() {
    return any("null", "'a'", "'b'", "'d'", "'e'", "'f'");
  }

  private int upTo(int most) {
    return 1 + random.nextInt(most);
  }

  private String maybe(String text) {
    return random.nextInt(3) > 0 ? text : "";
  }

  private String any(String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
