/** Change sets, snapshots and results as JSON. {@link io.earmark.json.ChangeJson} is the way in. */
@NullMarked
package io.earmark.json;

import org.jspecify.annotations.NullMarked;
