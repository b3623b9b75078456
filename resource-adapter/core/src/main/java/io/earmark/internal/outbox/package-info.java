/** Delivery of the outbox's events to subscribers: at least once, with pauses, and then parked. */
@NullMarked
package io.earmark.internal.outbox;

import org.jspecify.annotations.NullMarked;
