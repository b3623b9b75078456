package io.earmark.internal.condition;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongToIntFunction;
import org.logicng.formulas.FormulaFactory;
import org.logicng.knowledgecompilation.bdds.jbuddy.BDDConstruction;
import org.logicng.knowledgecompilation.bdds.jbuddy.BDDKernel;

/**
 * The conditions of one call, as binary decision diagrams over the parts of transactions. A
 * condition is a number, and equal conditions are equal numbers, so {@link #NEVER} is the only one
 * that cannot be satisfied.
 */
public final class Diagrams {

  /** Holds in no outcome. */
  public static final int NEVER = 0;

  /** Holds in every outcome. */
  public static final int ALWAYS = 1;

  /** The most nodes that one call makes. */
  static final int MAX_NODES = 500_000;

  private static final int MAX_CACHE = 8192;

  /** A kernel insists on one. Only its methods for formulas would use it. */
  private static final FormulaFactory UNUSED = new FormulaFactory();

  private record Choice(int test, int otherwise, int then) {}

  private final Map<Choice, Integer> choices = new HashMap<>();
  private final long[] parts;
  private final BDDKernel kernel;
  private final BDDConstruction make;
  private final Map<Integer, BitSet> supports = new HashMap<>();
  private int highest;

  /** For conditions over these parts. */
  public Diagrams(Collection<Long> parts) {
    this.parts = parts.stream().mapToLong(part -> part).sorted().toArray();
    // Making a kernel is most of a small call's work, so it starts small. Only its nodes can grow.
    int count = this.parts.length + 1;
    int cache = (int) Math.min(4L * count * count, MAX_CACHE);
    kernel = new BDDKernel(UNUSED, count, 4 * count + cache, cache);
    make = new BDDConstruction(kernel);
  }

  /** That a part commits. */
  public int commits(long part) {
    return make.ithVar(Arrays.binarySearch(parts, part));
  }

  /** Both. */
  public int and(int one, int other) {
    return kept(make.and(one, other));
  }

  /** Either. */
  public int or(int one, int other) {
    return kept(make.or(one, other));
  }

  /** The opposite. */
  public int not(int condition) {
    return kept(make.not(condition));
  }

  /** The first, but not the second. */
  public int without(int one, int other) {
    return and(one, not(other));
  }

  /** Nothing is ever collected, so every number stays good. */
  private int kept(int condition) {
    highest = Math.max(highest, condition);
    if (condition > MAX_NODES) {
      throw new TooComplex("nodes of conditions", MAX_NODES);
    }
    return kernel.addRef(condition, null);
  }

  /** Whether a good part of its nodes have been used. */
  public boolean isCrowded() {
    return highest > MAX_NODES / 10;
  }

  /** Reads the stored form, with a meaning for each part. */
  int read(String text, LongToIntFunction meaning) {
    String[] words = text.split(" ", -1);
    if (words.length == 1) {
      return Integer.parseInt(text);
    }
    int[] nodes = new int[2 + words.length / 3];
    nodes[ALWAYS] = ALWAYS;
    for (int i = 0; i < words.length; i += 3) {
      nodes[2 + i / 3] =
          choice(
              meaning.applyAsInt(Long.parseLong(words[i])),
              nodes[Integer.parseInt(words[i + 1])],
              nodes[Integer.parseInt(words[i + 2])]);
    }
    return nodes[nodes.length - 1];
  }

  /** The versions of a row share most of their nodes, so each is made once. */
  private int choice(int test, int otherwise, int then) {
    if (test <= ALWAYS) {
      return test == ALWAYS ? then : otherwise;
    }
    return choices.computeIfAbsent(
        new Choice(test, otherwise, then), same -> or(and(test, then), without(otherwise, test)));
  }

  /**
   * The stored form: 0, 1, or for each node its part and the places of its two children. Places 0
   * and 1 are the constants, and the root comes last.
   */
  public String write(int condition) {
    if (condition <= ALWAYS) {
      return Integer.toString(condition);
    }
    Map<Integer, Integer> places = places(condition);
    StringBuilder text = new StringBuilder();
    for (int node : places.keySet()) {
      text.append(' ').append(part(node));
      text.append(' ').append(places.getOrDefault(low(node), low(node)));
      text.append(' ').append(places.getOrDefault(high(node), high(node)));
    }
    return text.substring(1);
  }

  /** How many nodes a condition has. */
  public int size(int condition) {
    return places(condition).size();
  }

  /** The parts that it depends on, oldest first. */
  public List<Long> parts(int condition) {
    List<Long> found = new ArrayList<>();
    support(condition).stream().forEach(level -> found.add(parts[level]));
    return found;
  }

  /** Whether it holds when exactly the parts at these levels commit. */
  boolean holds(int condition, BitSet committed) {
    int node = condition;
    while (node > ALWAYS) {
      node = committed.get(level(node)) ? high(node) : low(node);
    }
    return node == ALWAYS;
  }

  /** Whether it holds if nothing more commits. */
  public boolean holdsSoFar(int condition) {
    return holds(condition, new BitSet());
  }

  /** Its nodes, children first, each with its place. */
  Map<Integer, Integer> places(int condition) {
    Map<Integer, Integer> places = new LinkedHashMap<>();
    visit(condition, places);
    return places;
  }

  private void visit(int node, Map<Integer, Integer> places) {
    if (node > ALWAYS && !places.containsKey(node)) {
      visit(low(node), places);
      visit(high(node), places);
      places.put(node, places.size() + 2);
    }
  }

  /** The levels of its parts. */
  BitSet support(int condition) {
    BitSet levels = supports.get(condition);
    if (levels == null) {
      levels = new BitSet();
      if (condition > ALWAYS) {
        levels.set(level(condition));
        levels.or(support(low(condition)));
        levels.or(support(high(condition)));
      }
      supports.put(condition, levels);
    }
    return levels;
  }

  int level(int node) {
    return make.bddVar(node);
  }

  long part(int node) {
    return parts[level(node)];
  }

  int low(int node) {
    return make.bddLow(node);
  }

  int high(int node) {
    return make.bddHigh(node);
  }
}
