/** What the engine needs of a database, and the records that pass between them. */
@NullMarked
package io.earmark.internal.store;

import org.jspecify.annotations.NullMarked;
