/** The beans behind {@code @Inject Earmark} and the annotations. Applications do not call these. */
@NullMarked
package io.earmark.cdi.internal;

import org.jspecify.annotations.NullMarked;
