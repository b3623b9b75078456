package io.earmark.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/**
 * Stops one thread of a server at a {@link Point}. The test and the server each have a gate on the
 * same directory. They speak through files, which reach across processes and class loaders.
 *
 * <p>Only test code in the server passes a gate: a wrapper around a resource or a data source.
 */
public record Gate(Path directory) {

  private static final Duration LONGEST_STOP = Duration.ofMinutes(5);
  private static final Duration POLL = Duration.ofMillis(20);

  /** The gate of the server that this code runs in. */
  public static Gate ofThisServer() {
    return new Gate(Path.of(System.getProperty("server.config.dir")));
  }

  /** In the test: the next thread to come to the point will stop there. */
  public void arm(Point point) {
    unchecked(() -> Files.writeString(file(point, "armed"), ""));
  }

  /** In the test: what the thread that has stopped at the point says of itself, if one has. */
  public Optional<String> stopped(Point point) {
    Path note = file(point, "stopped");
    return Files.exists(note)
        ? Optional.of(unchecked(() -> Files.readString(note)))
        : Optional.empty();
  }

  /** In the test: lets a stopped thread go on, and stops no other. */
  public void open(Point point) {
    unchecked(() -> Files.deleteIfExists(file(point, "armed")));
    unchecked(() -> Files.deleteIfExists(file(point, "stopped")));
  }

  /** In the server: stops here if the point is armed. */
  public void pass(Point point, String note) {
    if (claim(point)) {
      stop(point, note);
    }
  }

  /** In the server: true for one caller each time the point is armed. That one must stop. */
  public boolean claim(Point point) {
    Path armed = file(point, "armed");
    return Files.exists(armed) && unchecked(() -> Files.deleteIfExists(armed));
  }

  /** In the server: waits until the test opens the point. An interrupt is kept for afterwards. */
  public void stop(Point point, String note) {
    Path draft = unchecked(() -> Files.writeString(file(point, "draft"), note));
    Path stopped = file(point, "stopped");
    unchecked(() -> Files.move(draft, stopped, StandardCopyOption.ATOMIC_MOVE));
    long start = System.nanoTime();
    boolean interrupted = false;
    while (Files.exists(stopped) && System.nanoTime() - start < LONGEST_STOP.toNanos()) {
      LockSupport.parkNanos(POLL.toNanos());
      interrupted |= Thread.interrupted();
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private Path file(Point point, String state) {
    return directory.resolve(point + "." + state);
  }

  private interface FileWork<T> {
    T run() throws IOException;
  }

  private static <T> T unchecked(FileWork<T> work) {
    try {
      return work.run();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
