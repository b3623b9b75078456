package io.earmark.internal.condition;

import static java.math.BigDecimal.ZERO;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The highest sum that some terms reach in any outcome, exactly.
 *
 * <p>The paper tries every outcome. This builds the sum as one diagram with amounts on its edges,
 * in which transactions whose effects merely add up take one node each. Terms that share no
 * transaction are maximized apart.
 */
public final class Peak {

  /** The most additions of diagrams for one sum. */
  static final int MAX_STEPS = 200_000;

  private static final int LEAF = 0;
  private static final Sum NOTHING = new Sum(ZERO, LEAF);

  /** Its value is that of {@code low}, or if its part commits {@code gain} and that of high. */
  private record Node(int level, int low, int high, BigDecimal gain) {}

  private record Sum(BigDecimal base, int node) {}

  private record Pair(int one, int other) {}

  private final Diagrams diagrams;
  private final List<Node> nodes =
      new ArrayList<>(List.of(new Node(Integer.MAX_VALUE, 0, 0, ZERO)));
  private final List<BigDecimal> peaks = new ArrayList<>(List.of(ZERO));
  private final Map<Node, Integer> numbers = new HashMap<>();
  private final Map<Pair, Sum> added = new HashMap<>();
  private final BitSet outcome = new BitSet();
  private BigDecimal value = ZERO;

  private Peak(Diagrams diagrams) {
    this.diagrams = diagrams;
  }

  /** Finds it. */
  public static Peak of(Diagrams diagrams, List<Term> terms) {
    Peak peak = new Peak(diagrams);
    peak.climb(terms);
    return peak;
  }

  /** The sum. */
  public BigDecimal value() {
    return value;
  }

  /** Whether a condition holds in one outcome that has this sum. */
  public boolean has(int condition) {
    return diagrams.holds(condition, outcome);
  }

  private void climb(List<Term> terms) {
    Map<Integer, BigDecimal> amounts = new LinkedHashMap<>();
    terms.forEach(term -> amounts.merge(term.condition(), term.amount(), BigDecimal::add));
    // The versions of one row depend on the same parts, and their sum is far simpler than each.
    Map<BitSet, Sum> alike = new LinkedHashMap<>();
    amounts.forEach(
        (condition, amount) ->
            alike.merge(
                diagrams.support(condition),
                scaled(condition, amount, new HashMap<>()),
                this::add));
    Map<BitSet, Sum> apart = new LinkedHashMap<>();
    alike.forEach((support, sum) -> join(apart, support, sum));
    for (Sum sum : apart.values()) {
      value = value.add(sum.base()).add(peaks.get(sum.node()));
      for (int at = sum.node(); at != LEAF; ) {
        Node node = nodes.get(at);
        boolean commits = peaks.get(at).compareTo(peaks.get(node.low())) > 0;
        outcome.set(node.level(), commits);
        at = commits ? node.high() : node.low();
      }
    }
  }

  private void join(Map<BitSet, Sum> apart, BitSet support, Sum sum) {
    BitSet all = (BitSet) support.clone();
    Sum total = sum;
    for (var others = apart.entrySet().iterator(); others.hasNext(); ) {
      Map.Entry<BitSet, Sum> other = others.next();
      if (other.getKey().intersects(support)) {
        all.or(other.getKey());
        total = add(total, other.getValue());
        others.remove();
      }
    }
    apart.put(all, total);
  }

  private Sum scaled(int condition, BigDecimal amount, Map<Integer, Sum> known) {
    if (condition <= Diagrams.ALWAYS) {
      return condition == Diagrams.ALWAYS ? new Sum(amount, LEAF) : NOTHING;
    }
    Sum sum = known.get(condition);
    if (sum == null) {
      sum =
          choice(
              diagrams.level(condition),
              scaled(diagrams.low(condition), amount, known),
              scaled(diagrams.high(condition), amount, known));
      known.put(condition, sum);
    }
    return sum;
  }

  private Sum add(Sum one, Sum other) {
    Sum rest = add(one.node(), other.node());
    return new Sum(one.base().add(other.base()).add(rest.base()), rest.node());
  }

  private Sum add(int one, int other) {
    if (one == LEAF || other == LEAF) {
      return new Sum(ZERO, one + other);
    }
    Pair pair = new Pair(Math.min(one, other), Math.max(one, other));
    Sum sum = added.get(pair);
    if (sum == null) {
      if (added.size() >= MAX_STEPS) {
        throw new TooComplex("steps for one sum", MAX_STEPS);
      }
      int level = Math.min(nodes.get(one).level(), nodes.get(other).level());
      sum =
          choice(
              level,
              add(side(one, level, false), side(other, level, false)),
              add(side(one, level, true), side(other, level, true)));
      added.put(pair, sum);
    }
    return sum;
  }

  private Sum side(int at, int level, boolean commits) {
    Node node = nodes.get(at);
    if (node.level() != level) {
      return new Sum(ZERO, at);
    }
    return commits ? new Sum(node.gain(), node.high()) : new Sum(ZERO, node.low());
  }

  private Sum choice(int level, Sum low, Sum high) {
    BigDecimal gain = high.base().subtract(low.base()).stripTrailingZeros();
    if (gain.signum() == 0 && low.node() == high.node()) {
      return low;
    }
    int number =
        numbers.computeIfAbsent(
            new Node(level, low.node(), high.node(), gain),
            node -> {
              nodes.add(node);
              peaks.add(peaks.get(node.low()).max(gain.add(peaks.get(node.high()))));
              return nodes.size() - 1;
            });
    return new Sum(low.base(), number);
  }
}
