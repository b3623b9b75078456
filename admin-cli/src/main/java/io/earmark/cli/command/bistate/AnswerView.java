package io.earmark.cli.command.bistate;

import io.earmark.bistate.Answer;
import io.earmark.bistate.Condition;
import io.earmark.bistate.PossibleRow;
import io.earmark.cli.command.Limit;
import io.earmark.cli.output.Compound;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Context;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Prints an answer: each column under a name of its own, and each row's condition. */
final class AnswerView {

  private static final String CONDITION = "condition";

  private final Context context;
  private final Answer answer;
  private final boolean conditional;

  /** Short names for the branches printed so far. Ids count upward, so their starts are alike. */
  private final Map<UUID, String> legend = new LinkedHashMap<>();

  AnswerView(Context context, Answer answer, boolean conditional) {
    this.context = context;
    this.answer = answer;
    this.conditional = conditional;
  }

  void print(Limit limit) {
    limit.print(
        context, layout(), (most, sink) -> answer.rows().stream().limit(most).forEach(sink));
    if (!legend.isEmpty()) {
      context.output().line("");
      legend.forEach((branch, name) -> context.output().line(name + ": " + branch + " commits"));
    }
  }

  private Layout<PossibleRow> layout() {
    Set<String> taken = new HashSet<>(conditional ? Set.of(CONDITION) : Set.of());
    Layout<PossibleRow> layout = new Layout<>();
    for (int i = 0; i < answer.columns().size(); i++) {
      int place = i;
      layout = layout.with(name(place, taken), row -> Cells.of(row.values().get(place)));
    }
    return conditional ? layout.with(CONDITION, row -> cell(row.condition())) : layout;
  }

  /** A column's name or, if that is taken, that name with a number that no other column has. */
  private String name(int place, Set<String> taken) {
    String own = answer.columns().get(place);
    if (taken.add(own)) {
      return own;
    }
    int number = 2;
    while (answer.columns().contains(own + "_" + number) || !taken.add(own + "_" + number)) {
      number++;
    }
    context.say(
        "Column %s is printed as %s_%s, since the name %s is taken."
            .formatted(place + 1, own, number, own));
    return own + "_" + number;
  }

  private Compound cell(Condition condition) {
    String text =
        condition.describe(context.output().forPeople() ? this::shortName : UUID::toString);
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    fields.put("text", text);
    fields.put("branches", List.copyOf(condition.branches()));
    return new Compound(fields, text);
  }

  private String shortName(UUID branch) {
    return legend.computeIfAbsent(branch, added -> "T" + (legend.size() + 1));
  }
}
