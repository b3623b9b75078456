/** Transaction roles: what a transaction does about the claims in its way. */
@NullMarked
package io.earmark.internal.role;

import org.jspecify.annotations.NullMarked;
