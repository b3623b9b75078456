package io.earmark.cdi.internal.plan;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Range;
import io.earmark.cdi.Quota;
import io.earmark.cdi.internal.expression.Each;
import io.earmark.cdi.internal.expression.Mistake;
import io.earmark.cdi.internal.expression.Scope;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The ranges that one {@code @Quota} draws from the arguments.
 *
 * @param column the governed column
 * @param each what it ranges over, if anything
 * @param key the parts of the key, or the whole
 * @param take how much may be taken
 * @param add how much may be added
 */
public record Ranges(String column, @Nullable Each each, List<Term> key, Term take, Term add) {

  static Optional<Ranges> of(Quota quota, Scope parameters, List<String> mistakes) {
    if (quota.column().isBlank() || quota.key().length == 0) {
      mistakes.add("@Quota is incomplete. Give it a column and a key, or else only \"use\".");
      return Optional.empty();
    }
    Each each;
    try {
      each = quota.each().isEmpty() ? null : Each.parse(quota.each(), parameters);
    } catch (Mistake e) {
      mistakes.add(Term.label("each", quota.each()) + ": " + e.getMessage());
      return Optional.empty();
    }
    Scope scope = each == null ? parameters : each.scope();
    Ranges ranges =
        new Ranges(
            quota.column(),
            each,
            Stream.of(quota.key())
                .map(part -> Term.of("key", part, Term.Kind.KEY, scope, mistakes))
                .toList(),
            amount("take", quota.take(), scope, mistakes),
            amount("add", quota.add(), scope, mistakes));
    if (ranges.hasWholeKey() && ranges.key.size() > 1) {
      mistakes.add("@Quota on " + quota.column() + " has a Key as a part. Give that Key alone.");
    }
    if (isZero(ranges.take.constant()) && isZero(ranges.add.constant())) {
      mistakes.add("@Quota on " + quota.column() + " has no amount. Give it a take or an add.");
    }
    return Optional.of(ranges);
  }

  private static Term amount(String attribute, String text, Scope scope, List<String> mistakes) {
    Term term = Term.of(attribute, text.isEmpty() ? "0" : text, Term.Kind.AMOUNT, scope, mistakes);
    BigDecimal constant = term.constant();
    if (constant != null && constant.signum() < 0) {
      mistakes.add(term.label() + ": It is negative. Both take and add are zero or more.");
    }
    return term;
  }

  private static boolean isZero(@Nullable BigDecimal amount) {
    return amount != null && amount.signum() == 0;
  }

  /** Whether the key is a {@link Key}, whose parts are not known before the call. */
  public boolean hasWholeKey() {
    return key.stream().anyMatch(part -> part.expression().type().is(Key.class));
  }

  void addTo(List<Range> ranges, List<@Nullable Object> arguments, String site) {
    if (each == null) {
      addOne(ranges, arguments, site);
      return;
    }
    Collection<?> elements = each.elements(arguments);
    if (elements == null) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "\"each\" of the @Quota on %s of %s met a null.".formatted(column, site));
    }
    List<@Nullable Object> variables = new ArrayList<>(arguments);
    variables.add(null);
    for (Object element : elements) {
      variables.set(arguments.size(), element);
      addOne(ranges, variables, site);
    }
  }

  private void addOne(List<Range> ranges, List<@Nullable Object> variables, String site) {
    BigDecimal down = take.amount(variables, site);
    BigDecimal up = add.amount(variables, site);
    if (isZero(down) && isZero(up)) {
      return;
    }
    List<Object> parts =
        key.stream().map(part -> part.value(variables, ErrorCode.BAD_KEY, site)).toList();
    ranges.add(Range.of(column, parts.size() == 1 ? parts.get(0) : new Key(parts), down, up));
  }
}
