package io.earmark.cdi.internal.check;

import io.earmark.Definition;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cdi.internal.plan.Plan;
import io.earmark.cdi.internal.plan.Ranges;
import io.earmark.cdi.internal.plan.Term;
import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/**
 * Compares columns, keys and roles with the database.
 *
 * <p>A database that is away does not fail the deployment: a server that restarts during an outage
 * must come back by itself. Nothing passes unseen, since each call checks the same things.
 */
final class DatabaseCheck {

  private static final System.Logger LOG = System.getLogger(DatabaseCheck.class.getName());
  private static final Set<ErrorCode> PASSING =
      Set.of(ErrorCode.UNAVAILABLE, ErrorCode.BUSY, ErrorCode.OVERLOADED);

  private final Earmark earmark;
  private final BiConsumer<String, String> mistakes;

  private DatabaseCheck(Earmark earmark, BiConsumer<String, String> mistakes) {
    this.earmark = earmark;
    this.mistakes = mistakes;
  }

  /** Stops at the first failure, so that an outage costs one {@code requestTimeout}. */
  static void run(List<Plan> plans, Supplier<Earmark> earmark, BiConsumer<String, String> sink) {
    if (plans.isEmpty()) {
      return;
    }
    try {
      DatabaseCheck check = new DatabaseCheck(earmark.get(), sink);
      check.roles(plans);
      plans.forEach(plan -> plan.ranges().forEach(ranges -> check.column(plan.site(), ranges)));
    } catch (RuntimeException e) {
      if (e instanceof EarmarkException failure && PASSING.contains(failure.code())) {
        LOG.log(
            System.Logger.Level.WARNING,
            "The columns and roles of @Quota and @TransactionRole were not checked. A wrong one"
                + " will fail each call of its method. "
                + e.getMessage());
      } else {
        sink.accept(
            "eis/earmark", "Columns and roles cannot be checked until this is mended: " + e);
      }
    }
  }

  private void roles(List<Plan> plans) {
    if (plans.stream().allMatch(plan -> plan.roles().isEmpty())) {
      return;
    }
    List<String> known = earmark.roles();
    for (Plan plan : plans) {
      for (String role : plan.roles()) {
        if (!known.contains(role)) {
          mistakes.accept(
              plan.site(),
              "@TransactionRole(\"%s\"): There is no such role. Use one of %s, or run: earmark role add %s"
                  .formatted(role, known.stream().limit(20).toList(), role));
        }
      }
    }
  }

  private void column(String site, Ranges ranges) {
    Definition column;
    try {
      column = earmark.escrow(ranges.column()).definition();
    } catch (EarmarkException e) {
      if (!e.code().isBadInput()) {
        throw e;
      }
      mistakes.accept(
          site,
          "@Quota(column = \"%s\"): It is not in \"earmark column list\". %s"
              .formatted(ranges.column(), e.reason()));
      return;
    }
    if (!ranges.hasWholeKey() && ranges.key().size() != column.keyColumns().size()) {
      mistakes.accept(
          site,
          "@Quota on %s has a key of %d. Give one expression for each of %s, in that order."
              .formatted(column.column(), ranges.key().size(), column.keyColumns()));
    }
    for (Term amount : List.of(ranges.take(), ranges.add())) {
      BigDecimal constant = amount.constant();
      if (constant != null
          && constant.signum() != 0
          && constant.stripTrailingZeros().scale() > column.scale()) {
        mistakes.accept(
            site,
            "%s: It is finer than %s. Use at most %d decimal places."
                .formatted(amount.label(), column.column(), column.scale()));
      }
    }
  }
}
