package io.earmark.internal.multiversion;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Who gets which lock, and which version.
 *
 * <p>Among transactions that have not terminated, every dependency points from an older to a
 * younger one, and termination follows the dependencies. So the order of termination is a serial
 * order. A transaction only ever waits for an older one, so none can deadlock.
 *
 * @param me the transaction that asks
 * @param locks all that count on one item, its own too
 */
public record LockRules(Party me, List<Lock> locks) {
  /** Why a lock is not granted. */
  public sealed interface Denial {
    /** The lock in the way. */
    Lock lock();

    /** An older transaction must commit, terminate or roll back first. */
    record Wait(Lock lock) implements Denial {}

    /** A younger one has been here, and the one that asks must roll back. */
    record Lose(Lock lock) implements Denial {}
  }

  /** A read waits for an older writer, whose version it would have to see. It never loses. */
  public Optional<Denial> read() {
    return older(lock -> lock.writes() && !lock.by().committed());
  }

  /**
   * A write loses to any younger lock, and waits for an older write lock.
   *
   * @param twoVersions whether it also waits for an older verified lock
   */
  public Optional<Denial> write(boolean twoVersions) {
    return holds(true)
        ? Optional.empty()
        : younger(lock -> true)
            .or(() -> older(lock -> lock.writes() && (twoVersions || !lock.by().committed())));
  }

  /**
   * A new child reads its parent's key, and also changes what a younger one that frees that key has
   * counted.
   */
  public Optional<Denial> refer() {
    return younger(Lock::writes).or(this::read);
  }

  /** A younger one that was refused a write because of this child has only a bare read lock. */
  public Optional<Denial> unrefer() {
    return younger(lock -> !lock.writes() && lock.refs() == 0).or(this::read);
  }

  /** Freeing a key's value writes it, and must know what the older ones do about its children. */
  public Optional<Denial> free() {
    return write(false).or(() -> older(lock -> lock.refs() != 0 && !lock.by().committed()));
  }

  /** Whether the transaction has a lock here already; a write lock, if that is asked. */
  public boolean holds(boolean toWrite) {
    return locks.stream().anyMatch(lock -> isMine(lock) && (lock.writes() || !toWrite));
  }

  /**
   * The versions that come before its next step, oldest first. With none, it sees the terminated
   * one.
   */
  public List<Lock> versions() {
    return seen()
        .filter(lock -> lock.op() != null)
        .sorted(
            Comparator.comparingLong((Lock lock) -> lock.by().stamp()).thenComparingInt(Lock::step))
        .toList();
  }

  /** Whether the row or value exists for it, given whether it does in the table. */
  public boolean exists(boolean terminated) {
    List<Lock> versions = versions();
    return versions.isEmpty()
        ? terminated
        : versions.get(versions.size() - 1).op() != Lock.Op.DELETE;
  }

  /** How many more rows refer to the value for it than do in the tables. */
  public int refs() {
    return seen().mapToInt(Lock::refs).sum();
  }

  private Stream<Lock> seen() {
    return locks.stream()
        .filter(lock -> isMine(lock) || (lock.by().committed() && lock.by().isOlderThan(me)));
  }

  private boolean isMine(Lock lock) {
    return lock.by().id().equals(me.id());
  }

  private Optional<Denial> older(Predicate<Lock> inTheWay) {
    return locks.stream()
        .filter(lock -> lock.by().isOlderThan(me) && inTheWay.test(lock))
        .findFirst()
        .map(Denial.Wait::new);
  }

  private Optional<Denial> younger(Predicate<Lock> inTheWay) {
    return locks.stream()
        .filter(lock -> me.isOlderThan(lock.by()) && inTheWay.test(lock))
        .findFirst()
        .map(Denial.Lose::new);
  }
}
