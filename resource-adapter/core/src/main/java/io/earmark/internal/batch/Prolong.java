package io.earmark.internal.batch;

import io.earmark.Claimant;
import io.earmark.Promise;
import io.earmark.Standing;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.policy.Permissions;
import io.earmark.internal.store.Registry;
import io.earmark.internal.store.Wanted;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Makes a quota or lease last at least so long from now. The result is empty if it has gained a
 * claim since its holdings were read.
 *
 * @param promise which
 * @param duration how long
 * @param permissions those of its principal
 * @param holdings what it has, if a policy could care
 */
public record Prolong(
    Promise promise,
    Duration duration,
    Permissions permissions,
    Registry.@Nullable Holdings holdings)
    implements Command<Optional<Standing>> {
  @Override
  public void want(Wanted wanted) {
    wanted.promises().add(promise.id());
  }

  @Override
  public Optional<Standing> judge(Ledger ledger, Patience patience) {
    Owner owner = Promises.open(ledger, promise);
    PromiseRecord terms = Promises.terms(ledger, owner);
    Instant until = ledger.now().plus(duration);
    if (holdings != null && holdings.steps() != owner.steps()) {
      return Optional.empty();
    }
    if (until.isAfter(terms.expiresAt())) {
      Duration lifetime = Duration.between(terms.grantedAt(), until);
      if (owner.kind() == Claimant.LEASE) {
        permissions.requireLease(lifetime);
      }
      if (holdings != null) {
        holdings.asks().forEach(ask -> permissions.require(ask, lifetime));
      }
      ledger.put(terms.expiring(until));
      if (until.isAfter(owner.deadline())) {
        ledger.put(owner.standing(owner.state(), until));
        ledger.changes().rescheduled.put(owner.id(), until);
      }
      ledger.changes().requireFlush();
    }
    return Optional.of(Promises.terms(ledger, owner).standing());
  }
}
