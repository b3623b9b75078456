package io.earmark.liberty;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionTimeoutException;
import org.jspecify.annotations.Nullable;

/** An application server's process on a free loopback port. It does not outlive this JVM. */
public abstract class Server implements AutoCloseable {

  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private final String product = getClass().getSimpleName();
  private final int port = freePort();
  private final String ready;
  private final ServerDirectory files;
  private @Nullable Process process;
  private boolean closed;

  /**
   * Lays out a server, without starting it.
   *
   * @param layout writes the files of a server with this HTTP port
   * @param ready what the server logs when it has started
   */
  @SuppressWarnings("this-escape") // The hook touches only this class's fields.
  protected Server(IntFunction<ServerDirectory> layout, String ready) {
    this.files = layout.apply(port);
    this.ready = ready;
    Runtime.getRuntime().addShutdownHook(new Thread(this::close, "stop-server"));
  }

  /** The command that runs the server in the foreground. */
  protected abstract ProcessBuilder command();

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
      throw new IllegalStateException(product + " is not running.");
    }
    return process.pid();
  }

  /** Starts the server, or starts it again on the same files, and waits until it is ready. */
  public void start() {
    launch();
    awaitLog(ready, 1);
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
          .until(() -> count(pattern) >= times || !isRunning());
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
      throw new IllegalStateException(product + " is closed, or already running.");
    }
    ProcessBuilder builder = command();
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    try {
      process = builder.redirectErrorStream(true).redirectOutput(consoleFile().toFile()).start();
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot run " + builder.command() + ": " + e.getMessage(), e);
    }
  }

  /** Whether its process is alive. */
  public synchronized boolean isRunning() {
    return process != null && process.isAlive();
  }

  private Path consoleFile() {
    return files.path().resolve("console.log");
  }

  /** What the server has printed since it last started. */
  public String console() {
    try {
      return new String(Files.readAllBytes(consoleFile()), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private IllegalStateException failure(String what) {
    String console = console();
    return new IllegalStateException(
        "%s %s. The end of %s:%n%s"
            .formatted(
                product,
                what,
                consoleFile(),
                console.substring(Math.max(0, console.length() - 3000))));
  }

  /** A loopback port that nothing listens on at this moment. */
  protected static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
