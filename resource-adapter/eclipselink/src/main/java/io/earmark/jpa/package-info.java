/** Entity fields whose changes are takes and adds. See {@link io.earmark.jpa.Escrowed}. */
@NullMarked
package io.earmark.jpa;

import org.jspecify.annotations.NullMarked;
