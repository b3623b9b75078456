/** The shop's orders and stock. Start at {@link io.earmark.shop.Checkout}. */
@NullMarked
package io.earmark.shop;

import org.jspecify.annotations.NullMarked;
