/**
 * The offline client: a cache, reservations, and mobile transactions whose results can be
 * guaranteed with no network.
 */
@NullMarked
package io.earmark.device;

import org.jspecify.annotations.NullMarked;
