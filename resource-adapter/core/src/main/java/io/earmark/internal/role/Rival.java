package io.earmark.internal.role;

import io.earmark.Claimant;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A claim in the way, as a rule's conditions see it.
 *
 * @param kind what owns it
 * @param target the column or table on which it is in the way
 * @param holder who holds the quota or lease
 * @param role the transaction's role
 * @param age how long ago its owner began
 */
public record Rival(
    Claimant kind, String target, @Nullable String holder, @Nullable String role, Duration age) {}
