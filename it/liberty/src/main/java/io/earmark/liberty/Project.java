package io.earmark.liberty;

import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Finds the files of the source tree that this code was built in. */
public final class Project {

  private Project() {}

  /** A path from the repository's root. */
  public static Path file(String path) {
    Path here = jarOf(Project.class);
    for (Path root = here; root != null; root = root.getParent()) {
      if (Files.isDirectory(root.resolve("server-config"))) {
        return root.resolve(path).normalize();
      }
    }
    throw new IllegalStateException(
        here + " is outside the source tree. Run Maven from the root; add -am to any -pl.");
  }

  /** The jar, or the directory, that a class was loaded from. */
  public static Path jarOf(Class<?> type) {
    try {
      return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }
}
