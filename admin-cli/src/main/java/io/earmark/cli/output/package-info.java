/** Results as a table, JSON or CSV, with data kept harmless in each. */
@NullMarked
package io.earmark.cli.output;

import org.jspecify.annotations.NullMarked;
