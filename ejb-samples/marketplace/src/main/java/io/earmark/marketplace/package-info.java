/** A shop and a partner who change the same listings, each from a server of their own. */
@NullMarked
package io.earmark.marketplace;

import org.jspecify.annotations.NullMarked;
