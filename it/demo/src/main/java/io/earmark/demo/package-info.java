/** A sale in the sample shop, from start to audit. Start at {@link io.earmark.demo.Demo}. */
@NullMarked
package io.earmark.demo;

import org.jspecify.annotations.NullMarked;
