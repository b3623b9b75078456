package io.earmark.internal.postgres.admin;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.internal.policy.Target;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the definitions of policies and of roles share. */
record Rulebook(Sql sql) {

  private static final Pattern NAME =
      Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}_.-]{0,62}");

  static EarmarkException bad(String problem) {
    return new EarmarkException(ErrorCode.BAD_DEFINITION, problem);
  }

  static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw bad(otherwise);
    }
  }

  static void requireName(String sort, String name) {
    require(
        NAME.matcher(name).matches(),
        ("'%s' cannot name a %s. A name has up to 63 letters, digits, dots, dashes and underscores,"
                + " and starts with a letter or digit.")
            .formatted(name, sort));
  }

  /**
   * A principal, group or holder, whose name comes from elsewhere and so can be almost anything.
   */
  static void requireText(String what, @Nullable String text) {
    require(
        text == null
            || (!text.isBlank()
                && text.length() <= Request.MAX_ID_LENGTH
                && text.chars().noneMatch(Character::isISOControl)),
        "%s has 1 to %s characters, is not blank, and has no control character."
            .formatted(what, Request.MAX_ID_LENGTH));
  }

  static @Nullable Long millis(@Nullable Duration duration) {
    return duration == null ? null : duration.toMillis();
  }

  static @Nullable Duration duration(ResultSet row, String column) throws SQLException {
    Long millis = row.getObject(column, Long.class);
    return millis == null ? null : Duration.ofMillis(millis);
  }

  static @Nullable Target target(ResultSet row) throws SQLException {
    String name = row.getString("target");
    return name == null ? null : new Target(name);
  }

  /** Policies and roles name each other, so one change runs at a time. No reader waits for it. */
  <T> T changing(Supplier<T> change) {
    return sql.writing(
        () -> {
          sql.execute("lock table earmark.policy, earmark.role in share row exclusive mode");
          return change.get();
        });
  }

  /** What storing a definition would change, given the one that has its name now. */
  static <T> Definition.Change change(String what, Optional<T> old, T wanted, boolean replace) {
    if (old.isEmpty()) {
      return Definition.Change.ADDED;
    } else if (old.get().equals(wanted)) {
      return Definition.Change.NONE;
    }
    require(replace, "There is already a " + what + ", which differs. Add --replace to change it.");
    return Definition.Change.REPLACED;
  }

  List<String> roleNames() {
    return sql.list("select name from earmark.role order by name", row -> row.getString(1));
  }

  /** Fails unless a word is one of these. */
  void requireKnown(ErrorCode code, String sort, String word, List<String> known) {
    if (!known.contains(word)) {
      throw unknown(code, sort, word, known);
    }
  }

  EarmarkException unknown(ErrorCode code, String sort, String word, List<String> known) {
    String nearest =
        sql.one(
            "select earmark.suggest(left(?, 200), ?::text[])",
            row -> row.getString(1),
            word,
            known.toArray(String[]::new));
    String all =
        sort.equals("kind")
            ? " Choose from " + String.join(", ", known) + "."
            : " See: earmark " + sort + " list";
    return new EarmarkException(
        code, "There is no %s '%s'.%s".formatted(sort, word, nearest.isEmpty() ? all : nearest));
  }
}
