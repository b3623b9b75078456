/** The commands for policies and roles. */
@NullMarked
package io.earmark.cli.command.rule;

import org.jspecify.annotations.NullMarked;
