/** How escrowed fields work on EclipseLink. Applications do not call these. */
@NullMarked
package io.earmark.jpa.internal;

import org.jspecify.annotations.NullMarked;
