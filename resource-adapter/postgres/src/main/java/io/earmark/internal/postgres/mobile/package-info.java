/**
 * The server's side of offline devices: what each may see, its lease, and the second run of its
 * transactions.
 */
@NullMarked
package io.earmark.internal.postgres.mobile;

import org.jspecify.annotations.NullMarked;
