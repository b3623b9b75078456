/** The beans behind {@code @Inject Earmark}. Applications do not call these. */
@NullMarked
package io.earmark.cdi.internal;

import org.jspecify.annotations.NullMarked;
