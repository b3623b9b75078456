package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.condition.Diagrams.ALWAYS;
import static io.earmark.internal.condition.Diagrams.NEVER;
import static java.util.stream.Collectors.joining;

import io.earmark.internal.condition.Formula;
import io.earmark.internal.condition.Outcomes;
import io.earmark.internal.condition.Outcomes.View;
import io.earmark.internal.query.Quoting;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The uncertain rows that one statement may read, and what it is to make of them. */
final class Scene {
  final Forms forms;
  final Outcomes outcomes;
  private final Map<Integer, List<Version>> versions;
  private final Map<String, Integer> formulas = new HashMap<>();

  /** For the versions, by table, of each key that has one in the statement's footprint. */
  Scene(Forms forms, Outcomes outcomes, Map<Integer, List<Version>> versions) {
    this.forms = forms;
    this.outcomes = outcomes;
    this.versions = versions;
  }

  List<Version> versions(TableForm table) {
    return versions.getOrDefault(table.id(), List.of());
  }

  /** Stops the statement if another has written one of these, and has not voted. */
  void requireVoted(TableForm table, List<Version> some) {
    List<Integer> stored =
        some.stream().map(version -> outcomes.read(version.condition(), View.SETTLED)).toList();
    InTheWay.unless(outcomes.unvoted(stored), "written", table);
  }

  /** When the statement sees a version. */
  int seen(Version version) {
    return outcomes.read(version.condition(), View.SEEN);
  }

  /** When it sees each of them. */
  List<Integer> conditions() {
    return versions.values().stream().flatMap(List::stream).map(this::seen).toList();
  }

  /** The condition of a row with this "earmark if". */
  int condition(@Nullable String formula) {
    return formula == null
        ? ALWAYS
        : formulas.computeIfAbsent(formula, text -> Formula.read(outcomes.diagrams(), text));
  }

  /**
   * A table as the statement sees it. "earmark if" is null for a certain row, and "earmark version"
   * for one that is the user's own.
   */
  String source(TableForm table) {
    String more = ", null::text as \"earmark if\", null::bigint as \"earmark version\"";
    List<Version> all = versions(table);
    if (all.isEmpty()) {
      return "(select %s%s from only %s r)".formatted(table.listed("r"), more, table.sql());
    }
    List<Long> oneOfEachKey = new ArrayList<>();
    List<Long> visible = new ArrayList<>();
    List<String> formulasOfVisible = new ArrayList<>();
    for (int i = 0; i < all.size(); i++) {
      Version version = all.get(i);
      if (i == 0 || !all.get(i - 1).key().equals(version.key())) {
        oneOfEachKey.add(version.id());
      }
      if (version.image() != null && seen(version) != NEVER) {
        visible.add(version.id());
        formulasOfVisible.add(seen(version) == ALWAYS ? "null" : "" + seen(version));
      }
    }
    return """
        (%s union all select v.* from unnest(%s::bigint[], %s::text[]) w (id, formula), lateral %s v)"""
        .formatted(
            table.certain(more, "v.id = any (" + array(oneOfEachKey) + "::bigint[])"),
            array(visible),
            array(formulasOfVisible),
            table.versions(", w.formula, v.id", "v.id = w.id"));
  }

  /** An array of numbers, or of formulas, in SQL. */
  static String array(List<?> items) {
    return Quoting.text(items.stream().map(Object::toString).collect(joining(",", "{", "}")));
  }
}
