/** The device library's parts. Applications must not call them. */
@NullMarked
package io.earmark.device.internal;

import org.jspecify.annotations.NullMarked;
