/** Real PostgreSQL for the tests, the demo and the benchmark. */
@NullMarked
package io.earmark.testkit;

import org.jspecify.annotations.NullMarked;
