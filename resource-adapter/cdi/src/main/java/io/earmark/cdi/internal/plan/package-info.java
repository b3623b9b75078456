/** What the annotations of a method ask for, as plain calls to Earmark. */
@NullMarked
package io.earmark.cdi.internal.plan;

import org.jspecify.annotations.NullMarked;
