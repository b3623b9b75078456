package io.earmark.container;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.Server;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.jboss.shrinkwrap.api.Archive;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;

/** What the tests add to a server. They never change the shipped files. */
public final class Fixtures {

  private Fixtures() {}

  /** A test resource. */
  public static String text(String resource) {
    try (InputStream text = Fixtures.class.getResourceAsStream("/" + resource)) {
      return new String(text.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Adds a test resource to the server's configuration. */
  public static void dropIn(Liberty liberty, String resource) {
    liberty.files().write("configDropins/overrides/test.xml", text(resource));
  }

  /** Adds an archive to the server's files. */
  public static void export(Server server, Archive<?> archive, String target) {
    server
        .files()
        .place(target, file -> archive.as(ZipExporter.class).exportTo(file.toFile(), true));
  }
}
