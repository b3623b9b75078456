package io.earmark.internal.role;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.BinaryOperator;

/**
 * Finds the fewest owners whose end would meet every need.
 *
 * <p>That is set cover. A greedy choice is the best one for a single item and plain claims. With
 * more, a search for a smaller set follows, up to a fixed amount of work; past that, the result
 * still has nobody who could be spared.
 */
public final class Victims {
  /** The most owners that one request ends. */
  public static final int MAX = 1000;

  private static final int SEARCH_STEPS = 200_000;

  /**
   * Something that comes free once all of some owners have ended. A hold that was drawn from a
   * lease has two: without the lease's end it would only go back there.
   *
   * @param amount how much
   * @param owners whose end it takes
   */
  public record Part(BigDecimal amount, Set<UUID> owners) {}

  /**
   * Something that a request lacks.
   *
   * @param lack how much
   * @param parts where it could come from; of two that serve equally, the earlier is taken
   */
  public record Need(BigDecimal lack, List<Part> parts) {
    /** Whether all its parts together would do. */
    public boolean canBeMet() {
      return parts.stream()
              .map(Part::amount)
              .reduce(BigDecimal.ZERO, BigDecimal::add)
              .compareTo(lack)
          >= 0;
    }
  }

  private record Stake(int need, Part part) {}

  private final List<Need> needs;
  private final Map<UUID, List<Stake>> stakes = new LinkedHashMap<>();
  private final Set<UUID> chosen = new LinkedHashSet<>();
  private final BigDecimal[] left;
  private int steps;

  private Victims(List<Need> needs) {
    this.needs = needs;
    this.left = needs.stream().map(Need::lack).toArray(BigDecimal[]::new);
    for (int i = 0; i < needs.size(); i++) {
      for (Part part : needs.get(i).parts()) {
        for (UUID owner : part.owners()) {
          stakes.computeIfAbsent(owner, unused -> new ArrayList<>()).add(new Stake(i, part));
        }
      }
    }
  }

  /** The victims; empty if no {@link #MAX} of them would be enough. */
  public static Optional<Set<UUID>> choose(List<Need> needs) {
    return needs.stream().allMatch(Need::canBeMet) ? new Victims(needs).fewest() : Optional.empty();
  }

  private Optional<Set<UUID>> fewest() {
    for (int need = unmet(); need >= 0; need = unmet()) {
      if (chosen.size() >= MAX) {
        return Optional.empty();
      }
      bestFor(need).owners().forEach(this::add);
    }
    for (UUID owner : List.copyOf(chosen)) {
      remove(owner);
      if (unmet() >= 0) {
        add(owner);
      }
    }
    Set<UUID> greedy = new LinkedHashSet<>(chosen);
    greedy.forEach(this::remove);
    for (int size = 1; size < greedy.size(); size++) {
      if (search(size, -1, 0)) {
        return Optional.of(chosen);
      }
    }
    return Optional.of(greedy);
  }

  /** The part that helps most for each new victim and, of those that would do, the smallest. */
  private Part bestFor(int need) {
    Part best = null;
    double most = 0;
    for (Part part : needs.get(need).parts()) {
      long victims = part.owners().stream().filter(owner -> !chosen.contains(owner)).count();
      double worth = victims == 0 ? -1 : part.amount().min(left[need]).doubleValue() / victims;
      boolean better =
          best == null
              || worth > most
              || (worth == most && part.amount().compareTo(best.amount()) < 0);
      if (victims > 0 && better) {
        best = part;
        most = worth;
      }
    }
    return requireNonNull(best);
  }

  /** Tries every way to meet the first unmet need, each set of its parts once. */
  private boolean search(int size, int lastNeed, int nextPart) {
    int need = unmet();
    if (need < 0) {
      return true;
    }
    List<Part> parts = chosen.size() < size ? needs.get(need).parts() : List.of();
    for (int i = need == lastNeed ? nextPart : 0; i < parts.size() && steps++ < SEARCH_STEPS; i++) {
      List<UUID> added =
          parts.get(i).owners().stream().filter(owner -> !chosen.contains(owner)).toList();
      if (!added.isEmpty() && chosen.size() + added.size() <= size) {
        added.forEach(this::add);
        if (search(size, need, i + 1)) {
          return true;
        }
        added.forEach(this::remove);
      }
    }
    return false;
  }

  private int unmet() {
    for (int need = 0; need < left.length; need++) {
      if (left[need].signum() > 0) {
        return need;
      }
    }
    return -1;
  }

  private void add(UUID owner) {
    if (chosen.add(owner)) {
      count(owner, BigDecimal::subtract);
    }
  }

  private void remove(UUID owner) {
    count(owner, BigDecimal::add);
    chosen.remove(owner);
  }

  private void count(UUID owner, BinaryOperator<BigDecimal> change) {
    for (Stake stake : requireNonNull(stakes.get(owner))) {
      steps++;
      if (chosen.containsAll(stake.part().owners())) {
        left[stake.need()] = change.apply(left[stake.need()], stake.part().amount());
      }
    }
  }
}
