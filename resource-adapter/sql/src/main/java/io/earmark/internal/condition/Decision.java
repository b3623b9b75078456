package io.earmark.internal.condition;

import io.earmark.bistate.Condition;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.stream.Collectors;

/**
 * A condition that has left its call.
 *
 * @param nodes its diagram, with the root last; none if it always holds
 * @param branches those that the nodes test
 */
record Decision(List<Node> nodes, Set<UUID> branches) implements Condition {

  private static final int MAX_TERMS = 32;
  private static final int MAX_PATHS = 1000;

  /** The children are places: 0 for never, 1 for always, and then the nodes. */
  record Node(UUID branch, int low, int high) {}

  static Decision of(Diagrams diagrams, int condition, LongFunction<UUID> owner) {
    Map<Integer, Integer> places = diagrams.places(condition);
    List<Node> nodes = new ArrayList<>();
    for (int node : places.keySet()) {
      int low = diagrams.low(node);
      int high = diagrams.high(node);
      nodes.add(
          new Node(
              owner.apply(diagrams.part(node)),
              places.getOrDefault(low, low),
              places.getOrDefault(high, high)));
    }
    Set<UUID> branches = new LinkedHashSet<>();
    diagrams.parts(condition).forEach(part -> branches.add(owner.apply(part)));
    return new Decision(List.copyOf(nodes), Collections.unmodifiableSet(branches));
  }

  @Override
  public boolean holdsIf(Set<UUID> committed) {
    int place = root();
    while (place > Diagrams.ALWAYS) {
      Node node = nodes.get(place - 2);
      place = committed.contains(node.branch()) ? node.high() : node.low();
    }
    return place == Diagrams.ALWAYS;
  }

  @Override
  public String describe(Function<UUID, String> names) {
    if (isCertain()) {
      return "certain";
    }
    List<Map<UUID, Boolean>> paths = new ArrayList<>();
    collect(root(), new LinkedHashMap<>(), paths);
    Set<Map<UUID, Boolean>> terms = new LinkedHashSet<>();
    boolean cut = paths.size() == MAX_PATHS;
    for (Map<UUID, Boolean> path : paths) {
      if (terms.stream().noneMatch(term -> path.entrySet().containsAll(term.entrySet()))) {
        if (terms.size() == MAX_TERMS) {
          cut = true;
          break;
        }
        terms.add(shortened(path));
      }
    }
    boolean alone = terms.size() == 1;
    return terms.stream().map(term -> words(term, names, alone)).collect(Collectors.joining(" or "))
        + (cut ? " or ..." : "");
  }

  @Override
  public String toString() {
    return describe(UUID::toString);
  }

  private int root() {
    return nodes.size() + 1;
  }

  private void collect(int place, Map<UUID, Boolean> path, List<Map<UUID, Boolean>> paths) {
    if (place == Diagrams.ALWAYS && paths.size() < MAX_PATHS) {
      paths.add(new LinkedHashMap<>(path));
    } else if (place != Diagrams.NEVER && paths.size() < MAX_PATHS) {
      Node node = nodes.get(place - 2);
      path.put(node.branch(), true);
      collect(node.high(), path, paths);
      path.put(node.branch(), false);
      collect(node.low(), path, paths);
      path.remove(node.branch());
    }
  }

  /** Leaves out the branches that make no difference. */
  private Map<UUID, Boolean> shortened(Map<UUID, Boolean> path) {
    Map<UUID, Boolean> term = new LinkedHashMap<>(path);
    for (UUID branch : path.keySet()) {
      Map<UUID, Boolean> shorter = new LinkedHashMap<>(term);
      shorter.remove(branch);
      if (!canFail(root(), shorter, new HashSet<>())) {
        term = shorter;
      }
    }
    return term;
  }

  private boolean canFail(int place, Map<UUID, Boolean> given, Set<Integer> seen) {
    if (place <= Diagrams.ALWAYS || !seen.add(place)) {
      return place == Diagrams.NEVER;
    }
    Node node = nodes.get(place - 2);
    Boolean commits = given.get(node.branch());
    return (!Boolean.TRUE.equals(commits) && canFail(node.low(), given, seen))
        || (!Boolean.FALSE.equals(commits) && canFail(node.high(), given, seen));
  }

  private static String words(
      Map<UUID, Boolean> term, Function<UUID, String> names, boolean alone) {
    String all =
        term.entrySet().stream()
            .map(test -> (test.getValue() ? "" : "not ") + names.apply(test.getKey()))
            .collect(Collectors.joining(" and "));
    return alone || term.size() == 1 ? all : "(" + all + ")";
  }
}
