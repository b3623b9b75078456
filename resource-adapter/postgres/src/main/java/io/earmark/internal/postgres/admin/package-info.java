/** What an operator reads and changes outside a batch: all the SQL of the earmark command. */
@NullMarked
package io.earmark.internal.postgres.admin;

import org.jspecify.annotations.NullMarked;
