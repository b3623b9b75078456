package io.earmark.jpa.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Definition;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.jpa.Escrowed;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.persistence.internal.helper.DatabaseField;

/** Checks that an annotation says what the database does. */
final class Agreement {

  private static final Logger LOG = System.getLogger("io.earmark");

  private Agreement() {}

  /** Runs checks at deployment. A database that is away must not keep an application down. */
  static void unlessAway(Runnable checks) {
    try {
      checks.run();
    } catch (EarmarkException e) {
      if (!Set.of(
              ErrorCode.UNAVAILABLE,
              ErrorCode.BUSY,
              ErrorCode.OVERLOADED,
              ErrorCode.TRANSACTION_ENDED)
          .contains(e.code())) {
        throw e;
      }
      LOG.log(
          Level.WARNING,
          "Entities will be checked against the database at their first use: " + e.getMessage());
    }
  }

  /** The column's definition, if the field agrees with it. */
  static Definition check(Earmark earmark, EscrowedField field) {
    Marked marked = field.marked();
    List<Definition.Bound> stated = stated(marked);
    Definition definition;
    try {
      definition = earmark.escrow(field.column()).definition();
    } catch (EarmarkException e) {
      if (!e.code().isBadInput() && e.code() != ErrorCode.WRONG_SCHEMA) {
        throw e;
      }
      throw marked.mistake(
          e.reason().replaceFirst(" Run: earmark column add .*", "")
              + " To govern it: earmark column add "
              + (field.column() + " " + describe(stated)).strip());
    }
    if (definition.scale() > 0 && marked.type() != BigDecimal.class) {
      throw marked.mistake(
          definition.column()
              + " has "
              + definition.scale()
              + " decimal places. Make the field a BigDecimal.");
    }
    for (Definition.Bound bound : stated) {
      if (!holds(bound, definition)) {
        throw marked.mistake(
            "it says "
                + bound.describe()
                + ", but "
                + definition.column()
                + " has "
                + (definition.bounds().isEmpty() ? "no bound" : describe(definition.bounds()))
                + ". Correct the annotation, or remove the column and add it again.");
      }
    }
    return definition;
  }

  /** The mapped columns that make up the table's primary key, in its order. */
  static List<DatabaseField> key(
      EscrowedField field, Definition definition, Collection<DatabaseField> ids) {
    List<DatabaseField> key = new ArrayList<>();
    for (String column : definition.keyColumns()) {
      key.add(
          ids.stream()
              .filter(id -> EscrowedField.named(id, column))
              .min(Comparator.comparing(id -> !id.getTableName().equals(field.table().getName())))
              .orElseThrow(
                  () ->
                      field
                          .marked()
                          .mistake(
                              "the primary key of its table is "
                                  + definition.keyColumns()
                                  + ", but the entity's id lacks "
                                  + column
                                  + ". Map the id to the primary key.")));
    }
    return key;
  }

  static List<Definition.Bound> stated(Marked marked) {
    Escrowed says = marked.annotation();
    if ((!says.min().isEmpty() && !says.above().isEmpty())
        || (!says.max().isEmpty() && !says.below().isEmpty())) {
      throw marked.mistake("it has two bounds on one side. Keep min or above, and max or below.");
    }
    return Stream.of(
            bound(says.min(), true, false),
            bound(says.above(), true, true),
            bound(says.max(), false, false),
            bound(says.below(), false, true))
        .flatMap(Optional::stream)
        .toList();
  }

  private static Optional<Definition.Bound> bound(
      String written, boolean lower, boolean exclusive) {
    String text = written.strip();
    if (text.isEmpty()) {
      return Optional.empty();
    } else if (text.matches("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,3})?")) {
      return Optional.of(new Definition.Bound(lower, exclusive, new BigDecimal(text), null, false));
    }
    boolean negated = text.startsWith("-");
    String column = EscrowedField.folded(text.substring(negated ? 1 : 0).strip(), false);
    return Optional.of(new Definition.Bound(lower, exclusive, null, column, negated));
  }

  /** A number must be the tightest on its side; a column must be among the bounds. */
  private static boolean holds(Definition.Bound stated, Definition definition) {
    Stream<Definition.Bound> side =
        definition.bounds().stream().filter(bound -> bound.lower() == stated.lower());
    if (stated.constant() == null) {
      return side.anyMatch(
          bound ->
              bound.column() != null
                  && EscrowedField.unquoted(bound.column()).equals(stated.column())
                  && bound.negated() == stated.negated()
                  && bound.exclusive() == stated.exclusive());
    }
    return side.filter(bound -> bound.constant() != null)
        .map(bound -> tightness(bound, definition.scale()))
        .max(Comparator.naturalOrder())
        .filter(tightest -> tightest.compareTo(tightness(stated, definition.scale())) == 0)
        .isPresent();
  }

  private static BigDecimal tightness(Definition.Bound bound, int scale) {
    BigDecimal limit = requireNonNull(bound.constant());
    BigDecimal inward = bound.lower() ? limit : limit.negate();
    return bound.exclusive() ? inward.add(BigDecimal.ONE.movePointLeft(scale)) : inward;
  }

  private static String describe(List<Definition.Bound> bounds) {
    return bounds.stream().map(Definition.Bound::describe).collect(Collectors.joining(" "));
  }
}
