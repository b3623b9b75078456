package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.condition.Diagrams.ALWAYS;
import static io.earmark.internal.condition.Diagrams.NEVER;
import static java.util.Objects.requireNonNull;

import io.earmark.ErrorCode;
import io.earmark.internal.condition.Diagrams;
import io.earmark.internal.condition.Outcomes;
import io.earmark.internal.condition.Outcomes.View;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The paper's rules for writing (section 3.3), on the versions of one key. All removals of a
 * statement come before its additions.
 */
final class KeyVersions {

  /** The most versions of one key. */
  static final int MAX_VERSIONS = 1024;

  /** One version. Its id is 0 until it is stored, and its image null if the row is absent. */
  static final class Draft {
    final long id;
    final @Nullable List<@Nullable String> image;
    final int had;
    int condition;

    private Draft(long id, @Nullable List<@Nullable String> image, int had) {
      this.id = id;
      this.image = image;
      this.had = had;
      this.condition = had;
    }
  }

  private final Scene scene;
  private final Diagrams diagrams;
  private final int part;
  private final List<Draft> drafts = new ArrayList<>();
  private final Map<Long, Draft> byId = new HashMap<>();
  private final Map<@Nullable List<@Nullable String>, Draft> byImage = new HashMap<>();
  private final List<@Nullable String> sample;

  /** When the statement, so far, sees a row with this key. */
  private int taken = NEVER;

  /**
   * For a key's stored versions. With none, it has the user's row, if there is one.
   *
   * @param sample any row with the key
   * @param part that the writer's present part commits
   */
  KeyVersions(
      Scene scene,
      List<Version> stored,
      List<@Nullable String> sample,
      @Nullable List<@Nullable String> own,
      int part) {
    this.scene = scene;
    this.diagrams = scene.outcomes.diagrams();
    this.part = part;
    this.sample = sample;
    for (Version version : stored) {
      keep(version.id(), version.image(), scene.outcomes.read(version.condition(), View.STORED));
      taken = version.image() == null ? taken : diagrams.or(taken, scene.seen(version));
    }
    if (stored.isEmpty()) {
      keep(0, own, ALWAYS);
      taken = own == null ? NEVER : ALWAYS;
    }
  }

  private Draft keep(long id, @Nullable List<@Nullable String> image, int condition) {
    Draft draft = new Draft(id, image, condition);
    drafts.add(draft);
    byId.putIfAbsent(id, draft);
    byImage.putIfAbsent(image, draft);
    return draft;
  }

  private Draft of(@Nullable List<@Nullable String> image) {
    Draft found = byImage.get(image);
    return found != null ? found : keep(0, image, NEVER);
  }

  void remove(Change change) {
    Draft old = requireNonNull(byId.get(change.version()));
    old.condition = diagrams.without(old.condition, part);
    Draft absent = of(null);
    absent.condition = diagrams.or(absent.condition, diagrams.and(change.condition(), part));
    taken = diagrams.without(taken, change.condition());
  }

  /** Adds a row, and says when the key is taken already. */
  int add(List<@Nullable String> image, int condition) {
    int clash = diagrams.and(taken, condition);
    int written = diagrams.and(condition, part);
    Draft draft = of(image);
    draft.condition = diagrams.or(draft.condition, written);
    Draft absent = of(null);
    absent.condition = diagrams.without(absent.condition, written);
    taken = diagrams.or(taken, condition);
    return clash;
  }

  List<@Nullable String> sample() {
    return sample;
  }

  /** Its versions, unless the statement has left them as they were. */
  List<Draft> changed() {
    return drafts.stream().allMatch(draft -> draft.condition == draft.had) ? List.of() : drafts;
  }

  /** Whether the statement has changed them so that the writer's part makes no difference. */
  boolean isUndone() {
    List<Long> own = diagrams.parts(part);
    return !changed().isEmpty()
        && drafts.stream().noneMatch(draft -> diagrams.parts(draft.condition).containsAll(own));
  }

  /** Refuses versions that are past a limit. */
  void requireSmall(TableForm table, String key) {
    Outcomes outcomes = scene.outcomes;
    List<Integer> conditions =
        changed().stream().map(draft -> draft.condition).filter(one -> one != NEVER).toList();
    String excess = null;
    if (outcomes.others(conditions).size() >= table.maxUndecided()) {
      excess = "depend on more than " + table.maxUndecided() + " undecided transactions";
    } else if (conditions.size() > MAX_VERSIONS) {
      excess = "have more than " + MAX_VERSIONS + " versions";
    } else if (conditions.stream().anyMatch(one -> diagrams.size(one) > table.maxCondition())) {
      excess = "have a condition of more than " + table.maxCondition() + " nodes";
    }
    if (excess != null) {
      throw outcomes.refusal(
          ErrorCode.IN_DOUBT,
          "The row %s[%s] would %s.".formatted(table.heading().name(), key, excess),
          conditions);
    }
  }
}
