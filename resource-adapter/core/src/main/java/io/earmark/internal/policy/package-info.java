/** Who may reserve what, how much and for how long, and who may assume a role. */
@NullMarked
package io.earmark.internal.policy;

import org.jspecify.annotations.NullMarked;
