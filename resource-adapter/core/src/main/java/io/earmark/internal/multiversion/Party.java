package io.earmark.internal.multiversion;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A multiversion transaction that has not terminated.
 *
 * @param id its name
 * @param stamp its timestamp, which the store gives it when it is first saved
 * @param owner its branch or, while it is long, its lease
 * @param steps how many requests it has been granted
 * @param committed whether it has committed, which makes its write locks verified locks
 * @param withheld whether it terminates only when someone says so
 * @param waitsFor the transaction whose lock it is waiting for
 */
public record Party(
    UUID id,
    long stamp,
    UUID owner,
    int steps,
    boolean committed,
    boolean withheld,
    @Nullable UUID waitsFor) {
  /** One that is about to get its timestamp. */
  public static Party begin(UUID id, UUID owner) {
    return new Party(id, 0, owner, 0, false, false, null);
  }

  /** Whether it comes before another in the serial order. */
  public boolean isOlderThan(Party other) {
    return stamp < other.stamp;
  }

  /** After one more granted request. */
  public Party stepped() {
    return new Party(id, stamp, owner, steps + 1, committed, withheld, null);
  }

  /** While it waits for another. */
  public Party waitingFor(UUID other) {
    return new Party(id, stamp, owner, steps, committed, withheld, other);
  }

  /** As part of this branch, which may withhold its termination. */
  public Party in(UUID branch, boolean withholding) {
    return new Party(id, stamp, branch, steps, committed, withheld || withholding, null);
  }
}
