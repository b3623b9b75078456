package io.earmark.internal.store;

import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A request id in use.
 *
 * @param id the caller's id
 * @param fingerprint a digest of the request's changes
 * @param results what a repeat is told: what each take-up-to got, or the ids that were granted
 * @param owner the branch whose fate it shares; null once that has committed
 */
public record RequestRecord(
    String id, String fingerprint, List<String> results, @Nullable UUID owner) {}
