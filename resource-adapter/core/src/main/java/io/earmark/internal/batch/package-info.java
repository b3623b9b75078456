/**
 * Deciding a batch. Pure: a snapshot and commands in, replies and changes out. No SQL, thread or
 * clock.
 */
@NullMarked
package io.earmark.internal.batch;

import org.jspecify.annotations.NullMarked;
