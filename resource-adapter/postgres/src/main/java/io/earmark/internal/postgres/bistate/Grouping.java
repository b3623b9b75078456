package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.postgres.bistate.Rewriter.IF;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.condition.Cases;
import io.earmark.internal.condition.Cases.Best;
import io.earmark.internal.condition.Cases.Members;
import io.earmark.internal.condition.Cases.Share;
import io.earmark.internal.condition.Cases.Tally;
import io.earmark.internal.condition.Cases.Total;
import io.earmark.internal.condition.Diagrams;
import io.earmark.internal.condition.TooComplex;
import io.earmark.internal.query.Expression;
import io.earmark.internal.query.Expression.Aggregate;
import io.earmark.internal.query.Relation.Select;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A SELECT with groups, in two queries. PostgreSQL folds the rows of a group that have one
 * condition into a share, so all its certain rows into one. The first query gets the uncertain
 * shares, from which the cases follow. The second has PostgreSQL combine the shares of each case,
 * and compute the outputs and HAVING from that.
 */
final class Grouping {

  /** The most uncertain shares. */
  static final int MAX_SHARES = 50_000;

  /** The most shares in all cases together. */
  static final int MAX_MEMBERS = 500_000;

  /** The number of the tally that says whether a group has any row. */
  private static final int EXISTS = -1;

  private record Found(int group, String formula, Share share) {}

  private final Conversation db;
  private final Scene scene;
  private final Select select;
  private final List<Aggregate> aggregates;
  private final List<Integer> caseNumbers = new ArrayList<>();
  private final List<Integer> caseGroups = new ArrayList<>();
  private final List<String> members = new ArrayList<>();
  private final List<String> caseFormulas = new ArrayList<>();
  private final Map<Integer, String> sumTypes = new HashMap<>();

  Grouping(Conversation db, Scene scene, Select select) {
    this.db = db;
    this.scene = scene;
    this.select = select;
    this.aggregates =
        Stream.concat(select.outputs().stream(), Stream.ofNullable(select.having()))
            .flatMap(Expression::aggregates)
            .distinct()
            .toList();
  }

  /** As {@link Rewriter#sql}: a row for each case of each group. */
  String possibilities() {
    findCases(false);
    String columns = Rewriter.columns(select.outputs().size());
    return select.distinct() ? Rewriter.distinct(columns, byCase(), "") : byCase();
  }

  /** A row for each group. It has the lowest value of an aggregate as cN, the highest as highN. */
  String ranges() {
    if (select.distinct()) {
      throw new EarmarkException(
          ErrorCode.BAD_STATEMENT, "DISTINCT is not supported in a query for ranges.");
    }
    findCases(true);
    int count = select.outputs().size();
    return "select %s, %s, %s as %s from (%s) cases group by grp%s"
        .formatted(
            Rewriter.numbered(count, "c", i -> extreme(i, "asc")),
            Rewriter.numbered(count, "high", i -> extreme(i, "desc")),
            Rewriter.anyOf("true"),
            IF,
            byCase(),
            each(select.groups().size(), "g"));
  }

  /** Not every type that has an order has min and max. */
  private static String extreme(int output, String direction) {
    return "(array_agg(c%1$d order by c%1$d %2$s nulls last))[1]".formatted(output + 1, direction);
  }

  private String shares() {
    List<String> keys = new ArrayList<>();
    List<String> columns = new ArrayList<>();
    for (int i = 0; i < select.groups().size(); i++) {
      keys.add(select.groups().get(i).sql() + " as g" + (i + 1));
    }
    keys.add(Rewriter.condition(select.from()) + " as " + IF);
    for (int i = 0; i < aggregates.size(); i++) {
      Aggregate all = aggregates.get(i);
      String operand = all.operand().sql();
      if (all.distinct()) {
        keys.add(operand + " as v" + i);
      } else {
        boolean mean = all.function().equals("avg");
        String function = mean ? "sum" : all.function();
        // As avg does, this widens a real.
        operand += mean ? " * 1" : "";
        columns.add(", %s(%s) as v%d, count(%2$s) as n%3$d".formatted(function, operand, i));
      }
    }
    return "select %s%s %s group by %s"
        .formatted(
            String.join(", ", keys),
            String.join("", columns),
            new Rewriter(scene).from(select.from()),
            IntStream.rangeClosed(1, keys.size()).mapToObj(i -> "" + i).collect(joining(", ")));
  }

  private void findCases(boolean forRanges) {
    String ranks =
        IntStream.range(0, aggregates.size())
            .mapToObj(
                i ->
                    ", dense_rank() over (order by v%d %s) as rank%1$d, pg_typeof(v%1$d)::text as type%1$d"
                        .formatted(i, aggregates.get(i).function().equals("max") ? "desc" : "asc"))
            .collect(joining());
    // The outer join gives the types even if no share is uncertain.
    List<Optional<Found>> found =
        db.search(
            """
            select s.*, dense_rank() over (order by true%s) as grp%s
            from (select) one left join (select * from (%s) shares where %s is not null limit %d) s on true"""
                .formatted(each(select.groups().size(), "g"), ranks, shares(), IF, MAX_SHARES + 1),
            this::found);
    if (found.size() > MAX_SHARES) {
      throw new TooComplex("uncertain shares of groups", MAX_SHARES);
    }
    Map<Integer, List<Found>> groups = new TreeMap<>();
    found.stream()
        .flatMap(Optional::stream)
        .forEach(one -> groups.computeIfAbsent(one.group(), number -> new ArrayList<>()).add(one));
    if (!select.groups().isEmpty() || groups.isEmpty()) {
      addCase(0, Diagrams.ALWAYS, List.of(), new BitSet());
    }
    groups.forEach((group, shares) -> split(group, shares, forRanges));
  }

  private Optional<Found> found(ResultSet row) throws SQLException {
    Map<Integer, Tally> tallies = new HashMap<>(Map.of(EXISTS, new Best(1)));
    for (int i = 0; i < aggregates.size(); i++) {
      Aggregate all = aggregates.get(i);
      sumTypes.put(i, row.getString("type" + i));
      String value = row.getString("v" + i);
      if (value == null) {
        continue;
      } else if (all.distinct()) {
        tallies.put(2 * i, new Members(Set.of(row.getLong("rank" + i))));
      } else if (all.function().startsWith("m")) {
        tallies.put(2 * i, new Best(row.getLong("rank" + i)));
      } else if (isExact(i) && value.matches("[-\\d.]+")) {
        tallies.put(2 * i, new Total(new BigDecimal(value)));
      } else {
        tallies.put(2 * i, new Members(Set.of(row.getRow())));
      }
      if (all.function().equals("avg") && !all.distinct()) {
        tallies.put(2 * i + 1, new Total(row.getBigDecimal("n" + i)));
      }
    }
    int group = row.getInt("grp");
    return Optional.ofNullable(row.getString("earmark if"))
        .map(formula -> new Found(group, formula, new Share(scene.condition(formula), tallies)));
  }

  private boolean isExact(int aggregate) {
    return Set.of("bigint", "numeric").contains(sumTypes.get(aggregate));
  }

  private void split(int group, List<Found> found, boolean forRanges) {
    Diagrams diagrams = scene.outcomes.diagrams();
    List<Share> shares = found.stream().map(Found::share).toList();
    List<Expression> deciding = new ArrayList<>(forRanges ? List.of() : select.outputs());
    if (select.having() != null) {
      deciding.add(select.having());
    }
    Cases.split(diagrams, shares, talliesOf(deciding))
        .values()
        .forEach(one -> addCase(group, one.condition(), found, one.shares()));
    // Further outcomes can only widen a range, so these need no condition of their own.
    for (Expression output : forRanges ? select.outputs() : List.<Expression>of()) {
      List<BitSet> outcomes;
      int tally = 2 * aggregates.indexOf(output);
      if (select.having() == null && addsUp(shares, tally)) {
        outcomes = Cases.extremes(diagrams, shares, tally);
      } else {
        List<Expression> with = Stream.concat(deciding.stream(), Stream.of(output)).toList();
        outcomes =
            Cases.split(diagrams, shares, talliesOf(with)).values().stream()
                .map(Cases.Case::shares)
                .toList();
      }
      outcomes.forEach(there -> addCase(group, Diagrams.NEVER, found, there));
    }
  }

  private boolean addsUp(List<Share> shares, int tally) {
    return tally >= 0
        && !aggregates.get(tally / 2).function().equals("avg")
        && shares.stream()
            .map(share -> share.tallies().get(tally))
            .allMatch(one -> one == null || one instanceof Total);
  }

  private Set<Integer> talliesOf(List<Expression> expressions) {
    return Stream.concat(
            Stream.of(EXISTS),
            expressions.stream()
                .flatMap(Expression::aggregates)
                .map(aggregates::indexOf)
                .flatMap(i -> Stream.of(2 * i, 2 * i + 1)))
        .collect(toSet());
  }

  private void addCase(int group, int condition, List<Found> found, BitSet there) {
    int number = caseNumbers.size();
    Stream.concat(Stream.of("certain"), there.stream().mapToObj(i -> found.get(i).formula()))
        .distinct()
        .forEach(
            formula -> {
              caseNumbers.add(number);
              caseFormulas.add(condition == Diagrams.ALWAYS ? "null" : "" + condition);
              caseGroups.add(group);
              members.add(formula);
            });
    if (members.size() > MAX_MEMBERS) {
      throw new TooComplex("shares of groups", MAX_MEMBERS);
    }
  }

  private String byCase() {
    String groups = each(select.groups().size(), "g");
    return """
        select %1$s, formula as %3$s, 0 as grp%4$s
        from unnest(%5$s::integer[], %6$s::integer[], %7$s::text[], %2$s::text[]) k (number, its_group, member, formula) %8$s join (
          select *, coalesce(max(own) over (partition by true%4$s), 0) as uncertain_group from (
            select *, case when %3$s is not null then dense_rank() over (partition by %3$s is null order by true%4$s) end as own
            from (%9$s) shares) ranked) s on uncertain_group = its_group and coalesce(%3$s, 'certain') = member
        group by number, formula%4$s having %10$s"""
        .formatted(
            Rewriter.numbered(
                select.outputs().size(), "c", i -> select.outputs().get(i).sql(this::combined)),
            Scene.array(caseFormulas),
            IF,
            groups,
            Scene.array(caseNumbers),
            Scene.array(caseGroups),
            Scene.array(members),
            select.groups().isEmpty() ? "left" : "",
            shares(),
            select.having() == null ? "true" : select.having().sql(this::combined));
  }

  /** A part of an output or of HAVING, in terms of shares. */
  private @Nullable String combined(Expression part) {
    int i = aggregates.indexOf(part);
    if (select.groups().contains(part)) {
      return "g" + (select.groups().indexOf(part) + 1);
    } else if (part instanceof Expression.Column column) {
      throw new EarmarkException(
          ErrorCode.BAD_STATEMENT,
          "The column " + column.name() + " must be in GROUP BY, or in an aggregate.");
    } else if (!(part instanceof Aggregate all)) {
      return null;
    } else if (all.distinct()) {
      return "%s(distinct v%d)".formatted(all.function(), i);
    } else {
      return switch (all.function()) {
        case "count" -> "coalesce(sum(v%d), 0)::bigint".formatted(i);
        case "sum" -> "sum(v%d)::%s".formatted(i, sumTypes.get(i));
        case "avg" -> "(sum(v%1$d) / sum(n%1$d)%2$s)".formatted(i, isExact(i) ? "" : "::float8");
        default -> "%s(v%d)".formatted(all.function(), i);
      };
    }
  }

  /** As {@code , g1, g2}. */
  private static String each(int count, String letter) {
    return IntStream.rangeClosed(1, count).mapToObj(i -> ", " + letter + i).collect(joining());
  }
}
