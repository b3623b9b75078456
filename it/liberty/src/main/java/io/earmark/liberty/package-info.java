/** A real Open Liberty, set up as a user would, for the tests and the demo. */
@NullMarked
package io.earmark.liberty;

import org.jspecify.annotations.NullMarked;
