/**
 * A bank whose balances are changed by transfers, by interest and by a teller who works offline.
 */
@NullMarked
package io.earmark.bank;

import org.jspecify.annotations.NullMarked;
