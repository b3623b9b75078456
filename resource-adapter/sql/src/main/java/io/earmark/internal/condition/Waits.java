package io.earmark.internal.condition;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.condition.Participant.State;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;

/**
 * Who waits for whom, from the side of one branch.
 *
 * @param outcomes all branches
 * @param self that one
 */
public record Waits(Outcomes outcomes, Participant self) {

  /** Whether waiting for these would close a circle of waits, in which it is the youngest. */
  public boolean mustGiveWay(Collection<UUID> blockers) {
    return leadHere(
        blockers, other -> other.number() < self.number() && !other.queued(), new HashSet<>());
  }

  /**
   * Of some older waiters that want its rows, those to let go first: all that do not wait for it.
   */
  public List<UUID> ahead(List<UUID> waiters) {
    return waiters.stream()
        .filter(id -> isActive(id, other -> true))
        .filter(id -> !leadHere(List.of(id), other -> true, new HashSet<>()))
        .toList();
  }

  private boolean leadHere(Collection<UUID> from, Predicate<Participant> through, Set<UUID> seen) {
    for (UUID id : from) {
      if (id.equals(self.id())
          || (isActive(id, through)
              && seen.add(id)
              && leadHere(requireNonNull(outcomes.participant(id)).waitsFor(), through, seen))) {
        return true;
      }
    }
    return false;
  }

  private boolean isActive(UUID id, Predicate<Participant> also) {
    Participant other = outcomes.participant(id);
    return other != null && other.state() == State.ACTIVE && also.test(other);
  }
}
