/** Settings, and how people write them. */
@NullMarked
package io.earmark.internal.config;

import org.jspecify.annotations.NullMarked;
