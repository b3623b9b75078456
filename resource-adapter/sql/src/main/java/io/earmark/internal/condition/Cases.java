package io.earmark.internal.condition;

import static io.earmark.internal.condition.Diagrams.ALWAYS;
import static io.earmark.internal.condition.Diagrams.NEVER;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Splits the outcomes into the cases that a group's aggregates can tell apart. */
public final class Cases {

  /** The most cases of one group. */
  static final int MAX_CASES = 4096;

  private Cases() {}

  /** What some rows add to one aggregate. Equal tallies give equal results. */
  public sealed interface Tally {
    /** Together with other rows' tally of the same aggregate. */
    Tally and(Tally other);
  }

  /**
   * For a count or an exact sum.
   *
   * @param amount the total
   */
  public record Total(BigDecimal amount) implements Tally {
    /** Drops the scale, so that equal amounts are equal. */
    public Total {
      amount = amount.stripTrailingZeros();
    }

    @Override
    public Tally and(Tally other) {
      return other instanceof Total total ? new Total(amount.add(total.amount)) : other.and(this);
    }
  }

  /**
   * For a minimum or maximum, or for whether there is any row.
   *
   * @param rank the place of the best value among all, from 1
   */
  public record Best(long rank) implements Tally {
    @Override
    public Tally and(Tally other) {
      return other instanceof Best best && best.rank < rank ? other : this;
    }
  }

  /**
   * For any other aggregate.
   *
   * @param members what it has seen
   */
  public record Members(Set<Object> members) implements Tally {
    @Override
    public Tally and(Tally other) {
      Set<Object> all = new HashSet<>(members);
      all.addAll(other instanceof Members more ? more.members : Set.of(other));
      return new Members(all);
    }
  }

  /**
   * The rows of a group that have one condition.
   *
   * @param condition that one
   * @param tallies for each aggregate to which they add anything, by its number
   */
  public record Share(int condition, Map<Integer, Tally> tallies) {}

  /**
   * Outcomes with the same aggregates.
   *
   * @param condition which
   * @param shares the places of the shares that are there in one of them
   */
  public record Case(int condition, BitSet shares) {}

  /** The cases by their tallies of these aggregates. Each outcome is in exactly one. */
  public static Map<Map<Integer, Tally>, Case> split(
      Diagrams diagrams, List<Share> shares, Set<Integer> aggregates) {
    Map<Map<Integer, Tally>, Case> cases = Map.of(Map.of(), new Case(ALWAYS, new BitSet()));
    // One row's versions side by side, so that their cases merge before the next row splits them.
    List<Integer> order =
        IntStream.range(0, shares.size())
            .boxed()
            .sorted(
                Comparator.comparing(i -> diagrams.support(shares.get(i).condition()).toString()))
            .toList();
    for (int place : order) {
      Share share = shares.get(place);
      Map<Map<Integer, Tally>, Case> next = new LinkedHashMap<>();
      cases.forEach(
          (tallies, so) -> {
            Map<Integer, Tally> more = new TreeMap<>(tallies);
            share.tallies().forEach((number, tally) -> more.merge(number, tally, Tally::and));
            more.keySet().retainAll(aggregates);
            put(diagrams, next, more, diagrams.and(so.condition(), share.condition()));
            put(diagrams, next, tallies, diagrams.without(so.condition(), share.condition()));
          });
      if (next.size() > MAX_CASES) {
        throw new TooComplex("cases for one group", MAX_CASES);
      }
      cases = next;
    }
    Map<Map<Integer, Tally>, Case> found = new LinkedHashMap<>();
    cases.forEach(
        (tallies, so) -> {
          Peak one = Peak.of(diagrams, List.of(new Term(so.condition(), BigDecimal.ONE)));
          found.put(tallies, new Case(so.condition(), present(shares, one)));
        });
    return found;
  }

  private static void put(
      Diagrams diagrams,
      Map<Map<Integer, Tally>, Case> cases,
      Map<Integer, Tally> tallies,
      int condition) {
    if (condition != NEVER) {
      cases.merge(
          tallies,
          new Case(condition, new BitSet()),
          (one, other) -> new Case(diagrams.or(one.condition(), other.condition()), one.shares()));
    }
  }

  /**
   * The shares that are there when a total is at its lowest and at its highest: among all outcomes,
   * and among those that have a row to add to it.
   */
  public static List<BitSet> extremes(Diagrams diagrams, List<Share> shares, int aggregate) {
    List<Term> terms = new ArrayList<>();
    for (Share share : shares) {
      if (share.tallies().get(aggregate) instanceof Total total) {
        terms.add(new Term(share.condition(), total.amount()));
      }
    }
    int some = terms.stream().mapToInt(Term::condition).reduce(NEVER, diagrams::or);
    int any = shares.stream().mapToInt(Share::condition).reduce(NEVER, diagrams::or);
    BigDecimal reward =
        terms.stream().map(term -> term.amount().abs()).reduce(BigDecimal.ONE, BigDecimal::add);
    List<BitSet> found = new ArrayList<>();
    for (List<Term> signed : List.of(terms, Term.negated(terms))) {
      Peak free = Peak.of(diagrams, signed);
      found.add(present(shares, free));
      for (int needed : new int[] {some, any}) {
        if (!free.has(needed)) {
          List<Term> rewarded = new ArrayList<>(signed);
          rewarded.add(new Term(needed, reward));
          found.add(present(shares, Peak.of(diagrams, rewarded)));
        }
      }
    }
    return found;
  }

  /**
   * For equal rows under these conditions: when there is a first copy, when a second, and so on. So
   * a row that is there either way comes out as certain.
   */
  public static List<Integer> copies(Diagrams diagrams, List<Integer> conditions) {
    if (conditions.size() == 1) {
      return conditions;
    }
    Map<Integer, Tally> counts = new LinkedHashMap<>();
    conditions.forEach(condition -> counts.merge(condition, new Total(BigDecimal.ONE), Tally::and));
    List<Share> shares = new ArrayList<>();
    counts.forEach((condition, count) -> shares.add(new Share(condition, Map.of(0, count))));
    int[] exactly = new int[conditions.size() + 2];
    split(diagrams, shares, Set.of(0))
        .forEach(
            (tallies, so) ->
                exactly[tallies.get(0) instanceof Total total ? total.amount().intValue() : 0] =
                    so.condition());
    for (int count = conditions.size(); count > 0; count--) {
      exactly[count] = diagrams.or(exactly[count], exactly[count + 1]);
    }
    return IntStream.of(exactly).skip(1).filter(atLeast -> atLeast != NEVER).boxed().toList();
  }

  private static BitSet present(List<Share> shares, Peak outcome) {
    BitSet there = new BitSet();
    for (int i = 0; i < shares.size(); i++) {
      there.set(i, outcome.has(shares.get(i).condition()));
    }
    return there;
  }
}
