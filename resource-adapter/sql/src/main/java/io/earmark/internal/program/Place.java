package io.earmark.internal.program;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;

/**
 * Where something starts in a program's text.
 *
 * @param offset from 0. A program has no loops, so this also names one step of a run
 * @param line from 1
 * @param column from 1
 */
public record Place(int offset, int line, int column) {

  EarmarkException error(String problem) {
    return new EarmarkException(
        ErrorCode.BAD_PROGRAM, "Line %d, column %d: %s".formatted(line, column, problem));
  }
}
