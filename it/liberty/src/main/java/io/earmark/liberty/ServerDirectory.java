package io.earmark.liberty;

import io.earmark.testkit.Database;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.stream.Stream;
import org.postgresql.Driver;

/**
 * A server's own files. They outlive the server, so that its logs can be read.
 *
 * @param path the directory that holds them
 */
public record ServerDirectory(Path path) {

  /** The resource adapter as built. */
  public static final Path RAR = Project.file("resource-adapter/rar/target/earmark.rar");

  /**
   * Replaces any earlier Liberty of this name with one that has no application, laid out as {@code
   * docs/liberty.md} tells a user to.
   */
  static ServerDirectory create(String name, Database database, int httpPort) {
    ServerDirectory server = new ServerDirectory(Project.file("it/liberty/target/servers/" + name));
    server.delete(".");
    server.copy(Project.file("server-config/liberty/server.xml"), "server.xml");
    server.copy(Project.file("server-config/liberty/earmark.xml"), "earmark.xml");
    server.copy(Project.jarOf(Driver.class), "lib/postgresql.jar");
    server.copy(Project.file("resource-adapter/xa/target/earmark-xa.jar"), "lib/earmark-xa.jar");
    server.copy(RAR, "earmark.rar");
    server.write(
        "bootstrap.properties",
        String.join(
            "\n",
            "http.port=" + httpPort,
            "db.host=127.0.0.1",
            "db.port=" + database.port(),
            "db.name=" + database.name(),
            "db.user=postgres",
            "command.port=-1"));
    return server;
  }

  /** Adds or replaces a file. A running server never sees half of it. */
  public void copy(Path source, String target) {
    place(target, draft -> Files.copy(source, draft, StandardCopyOption.REPLACE_EXISTING));
  }

  /** Adds or replaces a text file. A running server never sees half of it. */
  public void write(String target, String text) {
    place(target, draft -> Files.writeString(draft, text));
  }

  /** Adds or replaces a file with what the content writes. */
  public void place(String target, Content content) {
    try {
      Path file = path.resolve(target);
      Files.createDirectories(file.getParent());
      Path draft = path.resolve("draft");
      content.writeTo(draft);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot write " + target + " in " + path + ": " + e, e);
    }
  }

  /** Deletes a file or a directory, if it is there. */
  public void delete(String target) {
    Path top = path.resolve(target).normalize();
    if (!Files.exists(top)) {
      return;
    }
    try (Stream<Path> files = Files.walk(top)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** What goes into a file. */
  public interface Content {
    /** Creates the file. */
    void writeTo(Path file) throws IOException;
  }
}
