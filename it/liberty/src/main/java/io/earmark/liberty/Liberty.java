package io.earmark.liberty;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.earmark.testkit.Database;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionTimeoutException;
import org.jspecify.annotations.Nullable;

/** An Open Liberty process on a free loopback port. It does not outlive this JVM. */
public final class Liberty implements AutoCloseable {

  private static final Duration PATIENCE = Duration.ofMinutes(3);
  private static final String READY = "CWWKF0011I";

  private final String name;
  private final int port = freePort();
  private final ServerDirectory files;
  private final Thread killOnExit = new Thread(this::close, "stop-liberty");
  private @Nullable Process process;
  private boolean closed;

  /** Lays out a server for this database, without starting it. */
  public Liberty(String name, Database database) {
    this.name = name;
    this.files = ServerDirectory.create(name, database, port);
    Runtime.getRuntime().addShutdownHook(killOnExit);
  }

  /** The server's files, to add to before it starts or to change while it runs. */
  public ServerDirectory files() {
    return files;
  }

  /** The address of a path on this server. */
  public URI uri(String path) {
    return URI.create("http://127.0.0.1:" + port + path);
  }

  /** The JVM's process id. */
  public synchronized long pid() {
    if (process == null) {
      throw new IllegalStateException("Liberty is not running.");
    }
    return process.pid();
  }

  /** Starts the server, or starts it again on the same files, and waits until it is ready. */
  public void start() {
    launch();
    awaitLog(READY, 1);
  }

  /** Makes a change and waits until the server has logged one more match of a pattern. */
  public void awaitLogAfter(Runnable change, String pattern) {
    long before = count(pattern);
    change.run();
    awaitLog(pattern, before + 1);
  }

  /** How often a pattern occurs in what the server has printed since it last started. */
  public long count(String pattern) {
    return Pattern.compile(pattern).matcher(console()).results().count();
  }

  /** Waits until the server has printed a pattern so many times since it last started. */
  public void awaitLog(String pattern, long times) {
    try {
      Awaitility.await()
          .dontCatchUncaughtExceptions()
          .pollInSameThread()
          .atMost(PATIENCE)
          .until(() -> count(pattern) >= times || !running());
    } catch (ConditionTimeoutException e) {
      throw failure("did not log " + pattern + " within " + PATIENCE.toSeconds() + " s");
    }
    if (count(pattern) < times) {
      throw failure("stopped before it logged " + pattern);
    }
  }

  /** Asks the server to stop, as a service manager would, and waits until it has. */
  public synchronized void stop() {
    if (process != null) {
      process.destroy();
      process.onExit().orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
      process = null;
    }
  }

  /** Ends the server with SIGKILL: it gets no chance to tidy up. */
  public synchronized void kill() {
    if (process != null) {
      List<ProcessHandle> tree =
          Stream.concat(process.descendants(), Stream.of(process.toHandle())).toList();
      tree.forEach(ProcessHandle::destroyForcibly);
      process.onExit().orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
      process = null;
    }
  }

  /** Kills the server for good. Nothing of it is kept but its logs, so there is nothing to save. */
  @Override
  public synchronized void close() {
    closed = true;
    kill();
  }

  private synchronized void launch() {
    if (closed || process != null) {
      throw new IllegalStateException("Liberty is closed, or already running.");
    }
    Path bin = Project.file("it/liberty/target/wlp/bin");
    ProcessBuilder builder =
        File.separatorChar == '\\'
            ? new ProcessBuilder(bin.resolve("server.bat").toString(), "run", name)
            : new ProcessBuilder("sh", bin.resolve("server").toString(), "run", name);
    Map<String, String> environment = builder.environment();
    // Liberty's own variables, and those of the shipped files, must not come from the user's shell.
    environment.keySet().removeIf(key -> key.matches("WLP_.*|DB_.*|LOG_DIR|LOG_FILE"));
    environment.put("WLP_USER_DIR", Project.file("it/liberty/target").toString());
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    // These servers live for a minute, so a quick start is worth more than the best compiler.
    environment.put("JVM_ARGS", "-Xmx1g -XX:TieredStopAtLevel=1 -XX:+UseParallelGC");
    try {
      process = builder.redirectErrorStream(true).redirectOutput(consoleFile().toFile()).start();
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot run Liberty from " + bin + ": " + e.getMessage(), e);
    }
  }

  private synchronized boolean running() {
    return process != null && process.isAlive();
  }

  private Path consoleFile() {
    return files.path().resolve("console.log");
  }

  private String console() {
    try {
      return new String(Files.readAllBytes(consoleFile()), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private IllegalStateException failure(String what) {
    String console = console();
    return new IllegalStateException(
        "Liberty %s. The end of %s:%n%s"
            .formatted(
                what, consoleFile(), console.substring(Math.max(0, console.length() - 3000))));
  }

  private static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
