/** The store on PostgreSQL. The tables, guards and routines are in this package's resources. */
@NullMarked
package io.earmark.internal.postgres;

import org.jspecify.annotations.NullMarked;
