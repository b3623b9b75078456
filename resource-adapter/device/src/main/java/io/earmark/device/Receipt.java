package io.earmark.device;

import io.earmark.Reservation;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What is known of a mobile transaction.
 *
 * @param id its name on the server and in events
 * @param number its place in the device's order; zero if it was declined
 * @param verdict what the device made of it
 * @param level set for a reservation commit
 * @param certain whether the server will commit it with the results promised, if it arrives while
 *     the lease lasts. That is so at level {@code FULL}, and at a lower one if nothing that lacks a
 *     guarantee is written or reported
 * @param promised the results of the device's own run
 * @param gaps what kept it from a full guarantee
 * @param fate where it stands with the server
 * @param results those of the server's run, once there has been one
 * @param reason why it failed, on the server or else on the device
 */
public record Receipt(
    UUID id,
    long number,
    String program,
    Verdict verdict,
    @Nullable Level level,
    boolean certain,
    List<@Nullable String> promised,
    List<Gap> gaps,
    Fate fate,
    List<@Nullable String> results,
    @Nullable String reason) {

  /** What a device can make of a transaction. */
  public enum Verdict {
    /** It reached a COMMIT, and reservations guarantee its way there. */
    RESERVATION_COMMIT,
    /** It commits on the tentative view. */
    TENTATIVE_COMMIT,
    /** It rolls back or fails there. The server may yet commit it. */
    TENTATIVE_ABORT,
    /** It needs something that is not cached. */
    UNKNOWN
  }

  /** How much of a reservation commit is guaranteed, the most first. */
  public enum Level {
    /** Every statement. The server cannot refuse. */
    FULL,
    /** All but some writes, which a reservation or a constraint could stop. */
    READ,
    /** The conditions, so the server goes the same way. It may read other values. */
    PRE_CONDITION,
    /** The conditions on a way that passes over an alternative, which could not be guaranteed. */
    ALTERNATIVE_PRE_CONDITION
  }

  /** Where a transaction stands with the server. */
  public enum Fate {
    /** It lacked the guarantee that was required, and will never be sent. */
    DECLINED,
    /** The server has not answered yet. */
    QUEUED,
    /** It has not committed on the server, and will be run again. */
    WAITING,
    COMMITTED,
    ROLLED_BACK,
    FAILED,
    /** It is older than the server's records, so it may have run before. It was not run again. */
    FORGOTTEN
  }

  /**
   * A statement that is not guaranteed.
   *
   * @param line where it starts in the program; zero if the whole lacks something
   * @param kind the reservation that it lacks; null if none would help
   * @param target the cell or table
   * @param reason the same in words
   */
  public record Gap(int line, Reservation.@Nullable Kind kind, String target, String reason) {}

  /**
   * Whether it was certain, and yet ended otherwise: its lease was over, or an operator stepped in.
   */
  public boolean promiseBroken() {
    return certain
        && fate != Fate.QUEUED
        && fate != Fate.DECLINED
        && (fate != Fate.COMMITTED || !results.equals(promised));
  }
}
