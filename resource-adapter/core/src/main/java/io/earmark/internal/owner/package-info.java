/** The life of a branch, the owner of holds. Pure: state, verb and time in, next state out. */
@NullMarked
package io.earmark.internal.owner;

import org.jspecify.annotations.NullMarked;
