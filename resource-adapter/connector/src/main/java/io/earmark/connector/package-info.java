/** The JavaBeans that a server configures, and {@link io.earmark.connector.EmbeddedEarmark}. */
@NullMarked
package io.earmark.connector;

import org.jspecify.annotations.NullMarked;
