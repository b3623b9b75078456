/** The theatre's HTTP interface. */
@NullMarked
package io.earmark.tickets.http;

import org.jspecify.annotations.NullMarked;
