package io.earmark.device.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DeviceFileTest {

  /** Longer than H2 keeps old blocks. */
  private static final long LIFE = TimeUnit.MILLISECONDS.toNanos(1500);

  @TempDir Path folder;

  /** Counts in a file until it is killed, and prints each number once that is on disk. */
  static final class Counter {
    private Counter() {}

    public static void main(String[] arguments) {
      try (DeviceFile file = new DeviceFile(Path.of(arguments[0]))) {
        for (int i = file.setting("count", Integer.class).orElse(0) + 1; i < 1_000_000; i++) {
          int next = i;
          file.durably(() -> file.set("count", next));
          System.out.println(next);
        }
      }
    }
  }

  @Test
  void aKillLosesNothingThatWasDurable() throws IOException {
    Path path = folder.resolve("device");
    for (int round = 0; round < 4; round++) {
      int told = countUntilKilled(path);

      try (DeviceFile file = new DeviceFile(path)) {
        assertThat(file.setting("count", Integer.class).orElse(0)).isGreaterThanOrEqualTo(told);
      }
    }
  }

  private static int countUntilKilled(Path path) throws IOException {
    Process counter =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Counter.class.getName(),
                path.toString())
            .start();
    try (BufferedReader numbers = counter.inputReader()) {
      String last = numbers.readLine();
      for (long start = System.nanoTime(); System.nanoTime() - start < LIFE; ) {
        last = numbers.readLine();
      }
      return Integer.parseInt(last);
    } finally {
      counter.destroyForcibly().onExit().join();
    }
  }

  @Test
  void theFileStaysSmallOverManyChangesAndRestarts() {
    Path path = folder.resolve("device");
    String megabyte = "x".repeat(1 << 20);
    for (int round = 0; round < 8; round++) {
      try (DeviceFile file = new DeviceFile(path)) {
        for (int i = 0; i < 10; i++) {
          String value = megabyte + round + i;
          file.durably(() -> file.set("big", value));

          assertThat(file.setting("big", String.class)).contains(value);
          assertThat(file.size()).isLessThan(DeviceFile.SLACK + (12 << 20));
        }
      }
    }
  }
}
