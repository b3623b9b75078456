/** The rules of multiversion transactions, after Madria, Baseer, Kumar and Bhowmick (2007). */
@NullMarked
package io.earmark.internal.multiversion;

import org.jspecify.annotations.NullMarked;
