package io.earmark.device.internal;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;

/** The clocks on which a device counts its lease. */
public interface Uptime {

  /**
   * A reading.
   *
   * @param origin two readings can be compared only if this is equal
   * @param steady milliseconds on a clock that nobody can set
   * @param wall milliseconds on the calendar's clock, which goes on while the machine sleeps
   */
  record Reading(String origin, long steady, long wall) {

    /** The longer of what the two clocks have counted since. Empty if that cannot be known. */
    Optional<Duration> since(Reading earlier) {
      return origin.equals(earlier.origin) && steady >= earlier.steady
          ? Optional.of(Duration.ofMillis(Math.max(steady - earlier.steady, wall - earlier.wall)))
          : Optional.empty();
    }
  }

  /** The reading now. */
  Reading now();

  /**
   * Linux's time since it started, which counts sleep and outlasts a process. Elsewhere, the JVM's
   * own.
   */
  static Uptime system() {
    try {
      String boot = Files.readString(Path.of("/proc/sys/kernel/random/boot_id")).strip();
      sinceBoot();
      return () -> new Reading(boot, sinceBoot(), System.currentTimeMillis());
    } catch (IOException | RuntimeException notLinux) {
      String run = UUID.randomUUID().toString();
      return () -> new Reading(run, System.nanoTime() / 1_000_000, System.currentTimeMillis());
    }
  }

  private static long sinceBoot() {
    try {
      return new BigDecimal(Files.readString(Path.of("/proc/uptime")).replaceFirst("(?s) .*", ""))
          .movePointRight(3)
          .longValue();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
