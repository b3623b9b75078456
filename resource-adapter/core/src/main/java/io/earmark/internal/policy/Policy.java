package io.earmark.internal.policy;

import io.earmark.Reservation;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One permission. A null means any, or no limit.
 *
 * @param name what the operator calls it
 * @param principal whom it is for
 * @param group the group that it is for
 * @param kinds what may be reserved: {@value #QUOTA}, or the label of a kind of reservation
 * @param target on which table or column, as Earmark prints them
 * @param maxAmount how much of one item a principal's quotas and leases may hold together, to take
 *     and again to add
 * @param maxCount how many reservations of cells and rows they may have on one table
 * @param maxDuration how long a quota or lease may last from its grant, renewals included
 * @param roles which roles may be assumed
 * @param sharing what a device may do
 */
public record Policy(
    String name,
    @Nullable String principal,
    @Nullable String group,
    List<String> kinds,
    @Nullable Target target,
    @Nullable BigDecimal maxAmount,
    @Nullable Integer maxCount,
    @Nullable Duration maxDuration,
    List<String> roles,
    Sharing sharing) {

  /**
   * What a policy gives to devices.
   *
   * @param programs those that they may run
   * @param columns those that they may read, of the table that is the policy's target
   * @param rows a predicate, in which each {@code ?} is the principal; null for every row
   */
  public record Sharing(List<String> programs, List<String> columns, @Nullable String rows) {
    /** Whether it gives them nothing. */
    public boolean isEmpty() {
      return programs.isEmpty() && columns.isEmpty();
    }
  }

  /** The most policies in one database. */
  public static final int MAX_POLICIES = 1000;

  /** The kind that stands for quotas. */
  public static final String QUOTA = "quota";

  /** Every kind. */
  public static final List<String> KINDS =
      Stream.concat(
              Stream.of(QUOTA), Stream.of(Reservation.Kind.values()).map(Reservation.Kind::label))
          .toList();

  /** Whether it is for this principal, or one of these groups. */
  boolean isFor(Identity identity) {
    return (principal == null || principal.equals(identity.principal()))
        && (group == null || identity.groups().contains(group));
  }
}
