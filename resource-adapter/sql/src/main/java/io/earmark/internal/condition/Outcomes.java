package io.earmark.internal.condition;

import static io.earmark.internal.condition.Diagrams.ALWAYS;
import static io.earmark.internal.condition.Diagrams.NEVER;
import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.Conflict;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.bistate.Condition;
import io.earmark.internal.condition.Participant.State;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The outcomes that are still possible at one moment, as one branch, or nobody, finds them. */
public final class Outcomes {

  /** How to read a stored condition. In each, a part that nobody has is rolled back. */
  public enum View {
    /** To store it again. A commit stays in it, which tells that its termination is owed. */
    STORED,
    /** With every decision applied. */
    SETTLED,
    /** What a statement sees: its own work, and none that has not been voted on. */
    SEEN,
    /** What a constraint must allow for: also that others may yet vote, or go to a savepoint. */
    FEARED
  }

  private static final int NAMED = 8;

  private final Diagrams diagrams;
  private final @Nullable UUID self;
  private final Map<Long, Participant> byPart = new HashMap<>();
  private final Map<UUID, Participant> byId = new HashMap<>();
  private final Map<View, Map<String, Integer>> views = new EnumMap<>(View.class);
  private final Map<Integer, Condition> published = new HashMap<>();

  /** For these branches. */
  public Outcomes(List<Participant> participants, @Nullable UUID self) {
    this.self = self;
    for (Participant participant : participants) {
      byId.put(participant.id(), participant);
      participant.parts().forEach(part -> byPart.put(part, participant));
    }
    diagrams = new Diagrams(byPart.keySet());
  }

  /** Where its conditions live. */
  public Diagrams diagrams() {
    return diagrams;
  }

  /** A stored condition. */
  public int read(String stored, View view) {
    return views
        .computeIfAbsent(view, same -> new HashMap<>())
        .computeIfAbsent(stored, text -> diagrams.read(text, part -> meaning(part, view)));
  }

  private int meaning(long part, View view) {
    Participant owner = byPart.get(part);
    if (owner == null) {
      return NEVER;
    } else if (view != View.STORED && owner.state() == State.COMMITTED) {
      return ALWAYS;
    } else if (view == View.STORED || view == View.SETTLED) {
      return diagrams.commits(part);
    } else if (owner.id().equals(self)) {
      return ALWAYS;
    } else if (owner.state() == State.PREPARED) {
      return diagrams.commits(owner.parts().get(0));
    }
    // From the newest down, each part adds one node.
    return view == View.SEEN
        ? NEVER
        : owner.parts().stream()
            .filter(earlier -> earlier <= part)
            .sorted(Comparator.reverseOrder())
            .mapToInt(diagrams::commits)
            .reduce(ALWAYS, diagrams::and);
  }

  /** The other branches that have written, and have not voted. */
  public List<UUID> writers() {
    return unvoted(byPart.keySet().stream().map(diagrams::commits).toList());
  }

  /** The other branches that some conditions depend on, oldest first. */
  public List<Participant> others(Collection<Integer> conditions) {
    return conditions.stream()
        .flatMap(condition -> diagrams.parts(condition).stream())
        .distinct()
        .map(part -> requireNonNull(byPart.get(part)))
        .filter(owner -> !owner.id().equals(self) && owner.state() != State.COMMITTED)
        .distinct()
        .sorted(Comparator.comparingLong(Participant::number))
        .toList();
  }

  /** Those of them that have not voted. */
  public List<UUID> unvoted(Collection<Integer> conditions) {
    return others(conditions).stream()
        .filter(owner -> owner.state() == State.ACTIVE)
        .map(Participant::id)
        .toList();
  }

  /** A branch, unless it has rolled back. */
  public @Nullable Participant participant(UUID id) {
    return byId.get(id);
  }

  /** A condition in the view {@code SEEN}, as applications get it. */
  public Condition publish(int condition) {
    return published.computeIfAbsent(
        condition,
        root -> Decision.of(diagrams, root, part -> requireNonNull(byPart.get(part)).id()));
  }

  /** A branch as a claim in someone's way. */
  public static Conflict conflict(Participant branch) {
    return new Conflict(
        Claimant.TRANSACTION,
        branch.id().toString(),
        null,
        "rows of a bi-state table",
        branch.state() == State.ACTIVE ? branch.deadline() : null);
  }

  /** For each part of a prepared branch, that it commits. */
  public List<Integer> all() {
    return byPart.keySet().stream().map(part -> meaning(part, View.SEEN)).toList();
  }

  /** A refusal that names the branches in doubt on which some conditions depend. */
  public RefusedException refusal(ErrorCode code, String reason, Collection<Integer> conditions) {
    List<Conflict> conflicts = others(conditions).stream().map(Outcomes::conflict).toList();
    String named =
        conflicts.stream().limit(NAMED).map(Conflict::owner).collect(Collectors.joining(", "));
    String rest = conflicts.size() > NAMED ? " and " + (conflicts.size() - NAMED) + " more" : "";
    String advice =
        conflicts.isEmpty()
            ? ""
            : " Wait for, or resolve: " + named + rest + ". See: earmark tx list";
    return new RefusedException(new Outcome.Refused(code, reason + advice, List.of(), conflicts));
  }
}
