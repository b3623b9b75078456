/**
 * Statements on bi-state tables, rewritten so that PostgreSQL runs them on every outcome at once.
 */
@NullMarked
package io.earmark.internal.postgres.bistate;

import org.jspecify.annotations.NullMarked;
