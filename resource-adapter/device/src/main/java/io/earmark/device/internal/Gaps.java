package io.earmark.device.internal;

import io.earmark.device.Receipt;
import io.earmark.internal.program.Lack;
import io.earmark.internal.program.Place;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The statements of one run that are not guaranteed, and the level that follows from them. */
final class Gaps {

  private static final int MAX_SHOWN = 50;

  enum Step {
    READ("What it reads is not guaranteed"),
    REPORT("What it reports is not guaranteed"),
    WRITE("The write is not guaranteed"),
    ALTERNATIVE("The alternative was passed over"),
    CONDITION("The condition is not guaranteed");

    private final String words;

    Step(String words) {
      this.words = words;
    }
  }

  private final Set<Step> steps = EnumSet.noneOf(Step.class);
  private final Set<Receipt.Gap> shown = new LinkedHashSet<>();

  /** Notes what a step lacks, if anything. */
  void add(Step step, Place place, @Nullable Lack lack) {
    if (lack != null) {
      steps.add(step);
      if (shown.size() < MAX_SHOWN) {
        shown.add(
            new Receipt.Gap(
                place.line(),
                lack.kind(),
                lack.target(),
                "Line %d: %s, since %s.".formatted(place.line(), step.words, lack.clause())));
      }
    }
  }

  Receipt.Level level() {
    if (steps.contains(Step.ALTERNATIVE)) {
      return Receipt.Level.ALTERNATIVE_PRE_CONDITION;
    } else if (steps.contains(Step.READ) || steps.contains(Step.REPORT)) {
      return Receipt.Level.PRE_CONDITION;
    }
    return steps.isEmpty() ? Receipt.Level.FULL : Receipt.Level.READ;
  }

  /** A value that is read and decides nothing cannot fail a run. */
  boolean isCertain() {
    return !steps.contains(Step.WRITE) && !steps.contains(Step.REPORT);
  }

  List<Receipt.Gap> list() {
    return List.copyOf(shown);
  }
}
