/** The gateway: the devices' protocol on Jakarta REST. Nothing here is for applications to call. */
@NullMarked
package io.earmark.gateway;

import org.jspecify.annotations.NullMarked;
