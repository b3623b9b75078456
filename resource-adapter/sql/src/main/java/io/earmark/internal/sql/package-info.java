/** Reads the SQL that users write into the core's model. None of that text reaches the database. */
@NullMarked
package io.earmark.internal.sql;

import org.jspecify.annotations.NullMarked;
