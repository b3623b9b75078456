/** Statements on bi-state tables, with every name resolved. */
@NullMarked
package io.earmark.internal.query;

import org.jspecify.annotations.NullMarked;
