/** The shop's JSON front. */
@NullMarked
package io.earmark.shop.http;

import org.jspecify.annotations.NullMarked;
