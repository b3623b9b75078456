package io.earmark.internal.predicate;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** A predicate with its types taken out: each variable lies in one of finitely many cells. */
sealed interface Formula {

  /** The variable lies in one of these cells, which nobody changes. */
  record Within(int variable, BitSet cells) implements Formula {}

  /** Every part holds. */
  record And(List<Formula> parts) implements Formula {}

  /** Some part holds. */
  record Or(List<Formula> parts) implements Formula {}

  static Formula and(List<Formula> parts) {
    List<Formula> flat = new ArrayList<>();
    parts.forEach(part -> flat.addAll(part instanceof And and ? and.parts() : List.of(part)));
    List<Formula> merged = merge(flat, BitSet::and);
    return merged.size() == 1 ? merged.get(0) : new And(merged);
  }

  static Formula or(List<Formula> parts) {
    List<Formula> flat = new ArrayList<>();
    parts.forEach(part -> flat.addAll(part instanceof Or or ? or.parts() : List.of(part)));
    List<Formula> merged = merge(flat, BitSet::or);
    return merged.size() == 1 ? merged.get(0) : new Or(merged);
  }

  /** Makes one part of those on the same variable, so that they cost the search no choice. */
  private static List<Formula> merge(List<Formula> parts, BiConsumer<BitSet, BitSet> into) {
    Map<Integer, BitSet> cells = new LinkedHashMap<>();
    List<Formula> compound = new ArrayList<>();
    for (Formula part : parts) {
      if (part instanceof Within within) {
        into.accept(
            cells.computeIfAbsent(within.variable(), first -> (BitSet) within.cells().clone()),
            within.cells());
      } else {
        compound.add(part);
      }
    }
    List<Formula> merged = new ArrayList<>();
    cells.forEach((variable, set) -> merged.add(new Within(variable, set)));
    merged.addAll(compound);
    return merged;
  }
}
