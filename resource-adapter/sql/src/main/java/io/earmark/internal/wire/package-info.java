/** What a device and its server say to each other. Each record travels as a JSON object. */
@NullMarked
package io.earmark.internal.wire;

import org.jspecify.annotations.NullMarked;
