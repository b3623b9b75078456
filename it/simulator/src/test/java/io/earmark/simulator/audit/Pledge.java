package io.earmark.simulator.audit;

/** A quota or lease on one item, and the least that its holder can count on. */
public final class Pledge {
  public final String name;
  public final String key;
  private final Auditor auditor;
  private final Auditor.Moment asked;
  private long until;
  private long left;
  private long overdrafts;
  private boolean lapsed;
  private boolean doubted;
  private boolean ended;

  Pledge(Auditor auditor, String name, String key, long amount, Auditor.Moment asked) {
    this.auditor = auditor;
    this.name = name;
    this.key = key;
    this.left = amount;
    this.asked = asked;
  }

  /** It has been granted or renewed, by a call made then. */
  public void lasts(Auditor.Moment call, long nanos) {
    if (call.jumps() == auditor.now().jumps()) {
      until = Math.max(until, call.clock() + nanos);
      lapsed = false;
    }
  }

  void clockShows(long clock) {
    lapsed |= clock >= until;
  }

  /** Whether nothing that its holder knows of could have ended it. */
  public boolean isInForce() {
    clockShows(auditor.now().clock());
    return !lapsed && !doubted && !auditor.mayHavePreempted(asked);
  }

  /** Something is about to be sent that may end it, or keep it in use. */
  public void doubt() {
    doubted = true;
  }

  public void end() {
    ended = true;
  }

  public boolean hasEnded() {
    return ended;
  }

  /** Counts units as spent or, if negative, as back. Returns whether there were that many. */
  public boolean spend(long amount) {
    left -= amount;
    overdrafts += amount > 0 && left < 0 ? 1 : 0;
    return left >= 0;
  }

  /**
   * How often more was asked of it than it had. Such a request may get units that another counted
   * on.
   */
  public long overdrafts() {
    return overdrafts;
  }

  /** Its units must be set aside for as long as it is in force. */
  void inspect() {
    if (left > 0 && isInForce()) {
      long backing = auditor.records.backing(name, key);
      auditor.check(
          backing >= left,
          Guarantee.PROMISES,
          () ->
              "%s has %d of %s left, but only %d are set aside."
                  .formatted(name, left, key, backing));
    }
  }

  /** A request that it covered, or a question about it, got this answer. */
  public void denied(String answer) {
    auditor.check(!isInForce(), Guarantee.PROMISES, () -> name + " is in force, but: " + answer);
  }
}
