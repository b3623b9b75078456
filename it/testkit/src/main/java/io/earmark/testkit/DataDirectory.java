package io.earmark.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The files of an embedded server, and {@code pg_ctl} on them. */
record DataDirectory(Path path) {

  private static final int WAIT_SECONDS = 120;

  static DataDirectory create() {
    try {
      return new DataDirectory(Files.createTempDirectory("earmark-postgres"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs {@code pg_ctl} and waits for its effect. The server must have been started once. */
  void control(String... arguments) {
    try {
      List<String> command = new ArrayList<>();
      if (System.getProperty("user.name").equals("root")) {
        // PostgreSQL refuses to run as root, which in a new user namespace has another id.
        command.addAll(List.of("unshare", "-U"));
      }
      command.addAll(List.of(pgCtl(), "-D", path.toString(), "-w", "-t", "" + WAIT_SECONDS));
      command.addAll(List.of(arguments));
      if (run(command) != 0) {
        throw new IllegalStateException(command + " failed: " + Files.readString(output()));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sends a signal to the server, and then to its children. */
  void signal(String name) {
    try {
      long server = Long.parseLong(Files.readAllLines(path.resolve("postmaster.pid")).get(0));
      if (run(List.of("sh", "-c", "kill -" + name + " " + server)) != 0) {
        throw new IllegalStateException("No signal was sent: " + Files.readString(output()));
      }
      List<String> children =
          ProcessHandle.of(server).orElseThrow().children().map(child -> "" + child.pid()).toList();
      // This fails for a child that has ended meanwhile, but still reaches the others.
      run(List.of("sh", "-c", "kill -" + name + " " + String.join(" ", children)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private int run(List<String> command) throws IOException {
    Process process =
        new ProcessBuilder(command)
            .directory(path.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output().toFile())
            .start();
    try {
      if (!process.waitFor(WAIT_SECONDS + 10, TimeUnit.SECONDS)) {
        process.destroyForcibly();
      }
      return process.waitFor();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("Interrupted while " + command + " ran.", e);
    }
  }

  private Path output() {
    return path.resolve("command.log");
  }

  /** The library does not tell where it unpacked the programs; the server's last command does. */
  private String pgCtl() throws IOException {
    String command = Files.readString(path.resolve("postmaster.opts"));
    return Path.of(command.substring(0, command.indexOf(" \"")))
        .resolveSibling("pg_ctl")
        .toString();
  }

  /** Copies the files of a stopped server. */
  DataDirectory copy() {
    DataDirectory copy = create();
    try (Stream<Path> files = Files.walk(path)) {
      for (Path file : files.skip(1).toList()) {
        // Closing any stream on the library's lock file would release the lock.
        if (!file.endsWith("epg-lock")) {
          Path target = copy.path.resolve(path.relativize(file));
          Files.copy(file, target, StandardCopyOption.COPY_ATTRIBUTES);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return copy;
  }

  void append(String file, String text) {
    try {
      Files.writeString(
          path.resolve(file), text, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void delete() {
    try (Stream<Path> files = Files.walk(path)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
