/** Reconciles change sets, on top of a branch's holds, pins, savepoints and request ids. */
@NullMarked
package io.earmark.internal.reconcile;

import org.jspecify.annotations.NullMarked;
