/** The engine as the connector and the command see it. */
@NullMarked
package io.earmark.internal.engine;

import org.jspecify.annotations.NullMarked;
