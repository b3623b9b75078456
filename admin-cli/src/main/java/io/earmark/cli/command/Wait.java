package io.earmark.cli.command;

import io.earmark.Request;
import io.earmark.internal.config.Durations;
import java.time.Duration;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads how long a command may wait. */
public final class Wait implements CommandLine.ITypeConverter<Duration> {

  /** Reads any duration. */
  public static Duration duration(String text) {
    try {
      return Durations.parse(text);
    } catch (IllegalArgumentException e) {
      throw new TypeConversionException(e.getMessage());
    }
  }

  @Override
  public Duration convert(String text) {
    Duration wait = duration(text);
    if (wait.compareTo(Request.MAX_WAIT) > 0) {
      throw new TypeConversionException(
          "'" + text + "' is more than " + Durations.format(Request.MAX_WAIT) + ".");
    }
    return wait;
  }
}
