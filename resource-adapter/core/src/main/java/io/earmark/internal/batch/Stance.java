package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Promise;
import io.earmark.internal.role.Role;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a request brings to a conflict.
 *
 * @param branch the transaction that it is made in
 * @param sources the quotas and leases that it uses
 * @param role that transaction's role
 * @param caller who assumed the role
 */
public record Stance(
    @Nullable UUID branch, List<Promise> sources, @Nullable Role role, String caller) {
  /** No transaction, quota, lease or role. */
  public static final Stance NONE = new Stance(null, List.of(), null, "");

  /** The most quotas and leases that one transaction uses. */
  public static final int MAX_SOURCES = 16;

  /** The same, also using this quota or lease. */
  public Stance using(Promise promise) {
    if (sources.contains(promise)) {
      return this;
    }
    if (sources.size() == MAX_SOURCES) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A transaction uses at most " + MAX_SOURCES + " quotas and leases.");
    }
    return new Stance(
        branch, Stream.concat(sources.stream(), Stream.of(promise)).toList(), role, caller);
  }

  List<UUID> sourceIds() {
    return sources.isEmpty() ? List.of() : sources.stream().map(Promise::id).toList();
  }

  @Nullable String roleName() {
    return role == null ? null : role.name();
  }

  @Nullable String exclusiveRole() {
    return role != null && role.exclusive() ? role.name() : null;
  }

  Duration longestWait() {
    return role == null ? Duration.ZERO : role.longestWait();
  }

  /** Whom a victim is told about. */
  String actor() {
    return caller + " in role " + roleName() + ", transaction " + branch;
  }
}
