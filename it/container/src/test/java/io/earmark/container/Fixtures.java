package io.earmark.container;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.Project;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import org.jboss.shrinkwrap.api.Archive;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;

/** What the tests add to a server. They never change the shipped files. */
public final class Fixtures {

  private Fixtures() {}

  /** A test resource. */
  public static String text(String resource) {
    try {
      return Files.readString(Project.jarOf(Fixtures.class).resolve(resource));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Adds a test resource to the server's configuration. */
  public static void dropIn(Liberty liberty, String resource) {
    liberty.files().write("configDropins/overrides/test.xml", text(resource));
  }

  /** Adds an archive to the server's files. */
  public static void export(Liberty liberty, Archive<?> archive, String target) {
    liberty
        .files()
        .place(target, file -> archive.as(ZipExporter.class).exportTo(file.toFile(), true));
  }
}
