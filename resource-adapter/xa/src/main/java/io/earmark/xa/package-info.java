/** The XA data source for an application's own connections to PostgreSQL. */
@NullMarked
package io.earmark.xa;

import org.jspecify.annotations.NullMarked;
