package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.condition.Diagrams.ALWAYS;
import static io.earmark.internal.condition.Diagrams.NEVER;
import static io.earmark.internal.postgres.bistate.Rewriter.IF;
import static java.util.stream.Collectors.joining;

import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.internal.condition.Diagrams;
import io.earmark.internal.condition.Outcomes;
import io.earmark.internal.condition.Outcomes.View;
import io.earmark.internal.condition.Peak;
import io.earmark.internal.condition.Term;
import io.earmark.internal.condition.TooComplex;
import io.earmark.internal.query.Quoting;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The paper's checks over several rows (sections 4.2 to 4.4), after a statement has stored its
 * versions. They lock nothing: a branch that has not voted counts as undecided too. If only such a
 * branch could break a constraint, the statement waits for it.
 */
record Constraints(Conversation db, Scene scene, TableForm table, List<Change> changes) {

  /** The rows with these stored conditions are there, and none of those. */
  private record Breach(List<String> all, List<String> none) {}

  private record Amount(String condition, BigDecimal amount) {}

  /** The refusal of a write that is wrong in the outcomes of a condition. */
  static RefusedException broken(Outcomes outcomes, TableForm table, String why, int when) {
    return outcomes.refusal(
        ErrorCode.CONSTRAINT,
        "Cannot write that to %s: %s%s."
            .formatted(table.heading().name(), why, when == ALWAYS ? "" : " in some outcomes"),
        List.of(when));
  }

  void check() {
    try {
      checkAll();
    } catch (TooComplex e) {
      // A vote makes one transaction of all its savepoints.
      InTheWay.unless(scene.outcomes.writers(), "written", table);
      throw e;
    }
  }

  private void checkAll() {
    table.pairings().forEach(this::pairing);
    for (ForeignKey key : scene.forms.foreignKeys(table)) {
      if (key.child().is(table)) {
        children(key);
      }
      if (key.parent().is(table)) {
        parents(key);
      }
    }
    table.sums().forEach(this::sum);
  }

  private void pairing(TableForm.Pairing pairing) {
    List<String> keys =
        rows(pairing.reads(), Change::becomes).map(Change.Row::key).distinct().toList();
    if (keys.isEmpty()) {
      return;
    }
    String sql =
        """
        with a as materialized (select "earmark key", %s, %s from %s r where %s)
        select distinct one, other from (%s) pairs (one, other, apart) where apart"""
            .formatted(
                IF,
                pairing.parts(),
                written(),
                pairing.within(),
                PossibleRows.of(table)
                    .select(pairing.parts(), pairing.within())
                    .joined(
                        "a.%1$s, b.%1$s, a.\"earmark key\" is distinct from b.\"earmark key\""
                            .formatted(IF),
                        "a",
                        "b",
                        pairing.clash()));
    judge(
        "it breaks " + pairing.name(),
        search(
            sql, row -> new Breach(List.of(row.getString(1), row.getString(2)), List.of()), keys));
  }

  private void children(ForeignKey key) {
    List<String> keys =
        rows(key.child().columns(), Change::becomes).map(Change.Row::key).distinct().toList();
    if (!keys.isEmpty()) {
      orphans(
          key,
          written(),
          keys,
          "it refers to no %srow of %s (%s)"
              .formatted(
                  key.parent().form() == null ? "committed " : "",
                  key.parent().name(),
                  key.name()));
    }
  }

  private void parents(ForeignKey key) {
    List<String> images = images(rows(key.parent().columns(), Change::was));
    if (!images.isEmpty()) {
      String children =
          "(with p as materialized (select distinct %s from %s r) %s)"
              .formatted(
                  listed("r", key.parent().columns()),
                  given(),
                  key.child().rows().joined("c.*", "p", "c", key.matches()));
      orphans(
          key,
          children,
          images,
          "a row of %s refers to it (%s)".formatted(key.child().name(), key.name()));
    }
  }

  private void orphans(ForeignKey key, String children, List<String> parameter, String why) {
    if (key.child().form() == null || key.parent().form() == null) {
      Gates.enter(db, List.of(key.oid()), false);
    }
    String sql =
        """
        with c as materialized (
          select *, row_number() over () as "earmark number"
          from (select distinct %1$s, %2$s from %3$s c where num_nulls(%2$s) = 0) c)
        select distinct child, array_remove(array_agg(parent), null) as parents
        from (select "earmark number", %1$s, null from c union all %4$s) found (number, child, parent) group by number, child"""
            .formatted(
                IF,
                listed("c", key.child().columns()),
                children,
                key.parent()
                    .rows()
                    .joined(
                        "\"earmark number\", c.%1$s, p.%1$s".formatted(IF),
                        "c",
                        "p",
                        key.matches()));
    judge(
        why,
        search(
            sql,
            row -> new Breach(List.of(row.getString(1)), Forms.array(row, "parents", String.class)),
            parameter));
  }

  private void judge(String why, List<Breach> breaches) {
    int feared = anyOf(breaches, View.FEARED);
    if (feared != NEVER) {
      int seen = anyOf(breaches, View.SEEN);
      if (seen == NEVER) {
        InTheWay.unless(scene.outcomes.unvoted(List.of(feared)), "written", table);
      }
      throw broken(scene.outcomes, table, why, seen);
    }
  }

  private int anyOf(List<Breach> breaches, View view) {
    ToIntFunction<String> reader = text -> scene.outcomes.read(text, view);
    Diagrams diagrams = scene.outcomes.diagrams();
    int any = NEVER;
    for (Breach breach : breaches) {
      int all = breach.all().stream().mapToInt(reader).reduce(ALWAYS, diagrams::and);
      any =
          diagrams.or(any, breach.none().stream().mapToInt(reader).reduce(all, diagrams::without));
    }
    return any;
  }

  private void sum(TableForm.Sum sum) {
    List<String> reads = Stream.concat(sum.per().stream(), Stream.of(sum.column())).toList();
    List<String> images =
        images(Stream.concat(rows(reads, Change::was), rows(reads, Change::becomes)));
    if (images.isEmpty()) {
      return;
    }
    // Each uncertain row is a term by itself, as the paper's cheaper checks have it.
    String sql =
        """
        with b as materialized (select *, row_number() over () as "earmark group" from (select %s from %s r %s) groups)
        select number, condition, sum(amount)::text from (%s) terms (number, key, condition, amount)
        where amount is not null group by number, key, condition"""
            .formatted(
                sum.per().isEmpty() ? "" : "distinct " + listed("r", sum.per()),
                given(),
                sum.per().isEmpty() ? "limit 1" : "",
                PossibleRows.of(table)
                    .joined(
                        "\"earmark group\", a.\"earmark key\", a.%s, a.%s"
                            .formatted(IF, Quoting.name(sum.column())),
                        "b",
                        "a",
                        sum.same()));
    Map<Long, List<Amount>> groups = new HashMap<>(Map.of(1L, new ArrayList<>()));
    search(
        sql,
        row -> {
          if (!row.getString(3).matches("[-\\d.]+")) {
            throw broken(scene.outcomes, table, "the sum " + sum.name() + " is no number", ALWAYS);
          }
          return groups
              .computeIfAbsent(row.getLong(1), number -> new ArrayList<>())
              .add(new Amount(row.getString(2), new BigDecimal(row.getString(3))));
        },
        images);
    groups.values().forEach(amounts -> bound(sum, amounts));
  }

  private void bound(TableForm.Sum sum, List<Amount> amounts) {
    List<Term> feared = terms(amounts, View.FEARED);
    if (excess(sum, feared) == null) {
      return;
    }
    List<Term> seen = terms(amounts, View.SEEN);
    String excess = excess(sum, seen);
    if (excess == null) {
      InTheWay.unless(scene.outcomes.unvoted(conditions(feared)), "written", table);
    }
    boolean always = breaksAlways(sum, seen);
    throw scene.outcomes.refusal(
        ErrorCode.CONSTRAINT,
        "Cannot write that to %s: the sum %s %s be %s."
            .formatted(table.heading().name(), sum.name(), always ? "would" : "could", excess),
        always ? List.of() : conditions(seen));
  }

  private @Nullable String excess(TableForm.Sum sum, List<Term> terms) {
    Diagrams diagrams = scene.outcomes.diagrams();
    BigDecimal max = sum.max();
    BigDecimal min = sum.min();
    if (max != null && !sum.check().passes(diagrams, terms, max)) {
      return "over " + max.toPlainString();
    } else if (min != null && !sum.check().passes(diagrams, Term.negated(terms), min.negate())) {
      return "under " + min.toPlainString();
    }
    return null;
  }

  /** Whether even the best outcome is past a bound, so that no decision could help. */
  private boolean breaksAlways(TableForm.Sum sum, List<Term> terms) {
    Diagrams diagrams = scene.outcomes.diagrams();
    BigDecimal max = sum.max();
    BigDecimal min = sum.min();
    return (max != null
            && Peak.of(diagrams, Term.negated(terms)).value().negate().compareTo(max) > 0)
        || (min != null && Peak.of(diagrams, terms).value().compareTo(min) < 0);
  }

  private List<Term> terms(List<Amount> amounts, View view) {
    return amounts.stream()
        .map(one -> new Term(scene.outcomes.read(one.condition(), view), one.amount()))
        .toList();
  }

  private static List<Integer> conditions(List<Term> terms) {
    return terms.stream().map(Term::condition).toList();
  }

  /** The statistics know nothing of the versions, and would have them joined row by row. */
  private <T> List<T> search(String sql, Conversation.Mapper<T> mapper, List<String> parameter) {
    db.tell("set local enable_nestloop = off");
    List<T> rows = db.search(sql, mapper, parameter);
    db.tell("set local enable_nestloop = on");
    return rows;
  }

  /** One side of each change that concerns these columns. */
  private Stream<Change.Row> rows(
      List<String> columns, Function<Change, Change.@Nullable Row> side) {
    return changes.stream()
        .filter(change -> change.touches(table, columns))
        .flatMap(change -> Stream.ofNullable(side.apply(change)));
  }

  private static List<String> images(Stream<Change.Row> rows) {
    return rows.map(row -> Texts.array(row.image())).distinct().toList();
  }

  /** The versions of the keys in a parameter. */
  private String written() {
    return table.stored("v.key in (select unnest(?::text[]))");
  }

  /** The rows whose images are in a parameter. */
  private String given() {
    return "(select %s from (select jsonb_object(%s, image::text[]) as image from unnest(?::text[]) image offset 0) v)"
        .formatted(table.version(), Version.names(table));
  }

  private static String listed(String row, List<String> columns) {
    return columns.stream().map(column -> row + "." + Quoting.name(column)).collect(joining(", "));
  }
}
