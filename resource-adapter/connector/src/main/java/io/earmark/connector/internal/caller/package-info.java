/**
 * Finds out who the container's caller is. Each source is a class of its own, because a server need
 * not have the API that it uses.
 */
@NullMarked
package io.earmark.connector.internal.caller;

import org.jspecify.annotations.NullMarked;
