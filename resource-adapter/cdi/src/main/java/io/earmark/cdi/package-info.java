/** Annotations for the methods of enterprise beans and CDI beans. */
@NullMarked
package io.earmark.cdi;

import org.jspecify.annotations.NullMarked;
