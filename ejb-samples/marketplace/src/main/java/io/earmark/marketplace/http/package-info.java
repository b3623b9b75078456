/** The marketplace over HTTP. */
@NullMarked
package io.earmark.marketplace.http;

import org.jspecify.annotations.NullMarked;
