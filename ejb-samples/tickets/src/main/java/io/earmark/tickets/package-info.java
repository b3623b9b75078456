/**
 * A theatre that promises tickets to carts and agencies, and whose box office can take them back.
 */
@NullMarked
package io.earmark.tickets;

import org.jspecify.annotations.NullMarked;
