/**
 * Multiversion transactions: rows that others read and build on from their commit, before they are
 * terminated.
 */
@NullMarked
package io.earmark.multiversion;

import org.jspecify.annotations.NullMarked;
