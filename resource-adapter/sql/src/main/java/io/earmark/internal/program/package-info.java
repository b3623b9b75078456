/** The language of mobile transactions, and the one interpreter that devices and servers share. */
@NullMarked
package io.earmark.internal.program;

import org.jspecify.annotations.NullMarked;
