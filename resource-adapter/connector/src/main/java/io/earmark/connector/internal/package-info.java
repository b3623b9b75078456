/** The connection and transaction contracts. Applications must not call these. */
@NullMarked
package io.earmark.connector.internal;

import org.jspecify.annotations.NullMarked;
