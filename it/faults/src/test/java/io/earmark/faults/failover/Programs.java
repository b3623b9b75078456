package io.earmark.faults.failover;

import static io.earmark.faults.failover.Shop.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Runs installed programs in a directory of their own, and ends them and deletes that when closed.
 */
final class Programs implements AutoCloseable {

  /** Directories to search first, written as in {@code PATH}. */
  private static final String PROPERTY = "earmark.programs";

  final Path home = Files.createTempDirectory("earmark-installed");
  private final Deque<Process> started = new ArrayDeque<>();
  private final Set<Integer> ports = new HashSet<>();

  Programs() throws IOException {}

  /** After the property and {@code PATH} come the places where Debian keeps servers. */
  static Path find(String name) {
    String given = System.getProperty(PROPERTY, "") + File.pathSeparator + System.getenv("PATH");
    List<String> places = new ArrayList<>(List.of(given.split(File.pathSeparator, -1)));
    places.add("/usr/sbin");
    File[] versions =
        Objects.requireNonNullElse(new File("/usr/lib/postgresql").listFiles(), new File[0]);
    Arrays.stream(versions).sorted(Comparator.reverseOrder()).forEach(v -> places.add(v + "/bin"));
    return places.stream()
        .filter(place -> !place.isEmpty())
        .map(place -> Path.of(place, name))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalStateException(
                    "This test needs the program %s. Install it, or name its directory with -D%s=DIR."
                        .formatted(name, PROPERTY)));
  }

  /** One of PostgreSQL's programs, of the same release as its server. */
  static Path postgres(String name) throws IOException {
    return find("initdb").toRealPath().resolveSibling(name);
  }

  int freePort() throws IOException {
    while (true) {
      try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
        if (ports.add(socket.getLocalPort())) {
          return socket.getLocalPort();
        }
      }
    }
  }

  Path write(String file, String text) throws IOException {
    return Files.writeString(home.resolve(file), text);
  }

  /** Starts a program, whose output goes to this file under {@code target/installed}. */
  Process start(String log, Path program, Object... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      // The servers refuse to run as root, which in a new user namespace has another id.
      command.addAll(List.of("unshare", "-U"));
    }
    command.add(program.toString());
    Arrays.stream(arguments).map(Object::toString).forEach(command::add);
    ProcessBuilder builder = new ProcessBuilder(command).directory(home.toFile());
    // These would override the files and arguments, and could point at someone's real cluster.
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.matches("(?i)(PG|PATRONI|ETCD).*|.*_proxy"));
    Process process = builder.redirectErrorStream(true).redirectOutput(log(log).toFile()).start();
    started.push(process);
    return process;
  }

  /** Runs one of PostgreSQL's programs, which must succeed. */
  void run(String name, Object... arguments) {
    try {
      Process process = start(name, postgres(name), arguments);
      eventually().until(() -> !process.isAlive());
      assertThat(process.exitValue()).as("%s said: %s", name, Files.readString(log(name))).isZero();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts a new, empty PostgreSQL, and returns its port. */
  int startPostgres(String name) throws IOException {
    int port = freePort();
    run("initdb", "-D", name, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "-N");
    start(
        name,
        postgres("postgres"),
        "-D",
        name,
        "-h",
        "127.0.0.1",
        "-p",
        port,
        "-k",
        "",
        "--max_prepared_transactions=50");
    awaitDatabase(new Database(port, "postgres"));
    return port;
  }

  static void awaitDatabase(Database db) {
    eventually().ignoreExceptions().until(() -> db.number("select 1") == 1);
  }

  private Path log(String name) throws IOException {
    return Files.createDirectories(Path.of("target", "installed").resolve(home.getFileName()))
        .resolve(name + ".log");
  }

  /** Stops the server on this data directory as a crash does, if it runs. */
  void crashPostgres(String directory) {
    if (Files.exists(home.resolve(directory).resolve("postmaster.pid"))) {
      run("pg_ctl", "stop", "-D", directory, "-m", "immediate");
    }
  }

  @Override
  public void close() throws IOException {
    // Patroni must go first, or it starts its server again.
    started.stream().filter(process -> !isPostgres(process)).forEach(Programs::kill);
    try (Stream<Path> files = Files.list(home)) {
      files.forEach(file -> crashPostgres(file.toString()));
    }
    started.forEach(Programs::kill);
    try (Stream<Path> files = Files.walk(home)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }

  private static boolean isPostgres(Process process) {
    return process.info().command().orElse("").endsWith("/postgres");
  }

  static void kill(Process process) {
    process.destroyForcibly().onExit().join();
  }
}
