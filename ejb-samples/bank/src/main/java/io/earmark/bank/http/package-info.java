/** The bank over HTTP. */
@NullMarked
package io.earmark.bank.http;

import org.jspecify.annotations.NullMarked;
