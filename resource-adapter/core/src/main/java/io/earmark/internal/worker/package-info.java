/** The threads that carry commands to the store, and the queues in front of them. */
@NullMarked
package io.earmark.internal.worker;

import org.jspecify.annotations.NullMarked;
