/**
 * The benchmark. A new rival is one {@link io.earmark.bench.Contender} and its line in {@link
 * io.earmark.bench.Entry}.
 */
@NullMarked
package io.earmark.bench;

import org.jspecify.annotations.NullMarked;
