package io.earmark.jpa.internal;

import io.earmark.jpa.Escrowed;
import io.earmark.jpa.Multiversion;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;

/**
 * Finds the annotations in the archives that have a {@code persistence.xml}, whatever their
 * provider. CDI does not report entities, which are not beans.
 */
final class Archives {

  private static final String DESCRIPTOR = "META-INF/persistence.xml";
  private static final List<String> SIGNATURES =
      List.of(Escrowed.class.descriptorString(), Multiversion.class.descriptorString());
  private static final int MAX_CLASS_BYTES = 16 << 20;
  private static final Logger LOG = System.getLogger("io.earmark");

  private Archives() {}

  /** The classes that mention either annotation. */
  static Set<Class<?>> classes(ClassLoader loader) {
    Set<Class<?>> classes = new HashSet<>();
    try {
      for (URL descriptor : Collections.list(loader.getResources(DESCRIPTOR))) {
        for (String file : classFiles(descriptor.toString())) {
          String name = file.substring(0, file.length() - ".class".length()).replace('/', '.');
          classes.add(Class.forName(name, false, loader));
        }
      }
    } catch (IOException | ClassNotFoundException | IllegalArgumentException e) {
      LOG.log(Level.WARNING, "Could not search the application for misplaced annotations.", e);
    }
    return classes;
  }

  private static List<String> classFiles(String descriptor) throws IOException {
    String root =
        descriptor.substring(
            Math.max(0, descriptor.indexOf("file:")), descriptor.length() - DESCRIPTOR.length());
    if (root.startsWith("vfs:")) {
      return inVirtualDirectory(root);
    }
    if (!root.startsWith("file:")) {
      throw new IOException(descriptor + " is not in a file.");
    }
    int inside = root.indexOf("!/");
    return inside < 0
        ? inDirectory(path(root))
        : inArchive(path(root.substring(0, inside)), root.substring(inside + 2));
  }

  private static Path path(String url) {
    return Path.of(uri(url));
  }

  private static URI uri(String url) {
    return URI.create(url.replace(" ", "%20"));
  }

  /** WildFly shows each archive as a directory that is on no disk, and streams it as a jar. */
  private static List<String> inVirtualDirectory(String root) throws IOException {
    List<String> found = new ArrayList<>();
    try (InputStream bytes = uri(root).toURL().openStream()) {
      if (!(bytes instanceof ZipInputStream jar)) {
        throw new IOException(root + " cannot be listed.");
      }
      for (ZipEntry entry = jar.getNextEntry(); entry != null; entry = jar.getNextEntry()) {
        if (entry.getName().endsWith(".class") && restMentions(jar)) {
          found.add(entry.getName());
        }
      }
    }
    return found;
  }

  private static List<String> inDirectory(Path root) throws IOException {
    List<String> found = new ArrayList<>();
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.filter(each -> each.toString().endsWith(".class")).toList()) {
        if (mentions(Files.newInputStream(file))) {
          found.add(root.relativize(file).toString().replace('\\', '/'));
        }
      }
    }
    return found;
  }

  private static List<String> inArchive(Path archive, String prefix) throws IOException {
    List<String> found = new ArrayList<>();
    try (ZipFile zip = new ZipFile(archive.toFile())) {
      for (ZipEntry entry : zip.stream().toList()) {
        String name = entry.getName();
        if (name.startsWith(prefix)
            && name.endsWith(".class")
            && mentions(zip.getInputStream(entry))) {
          found.add(name.substring(prefix.length()));
        }
      }
    }
    return found;
  }

  private static boolean mentions(InputStream classFile) throws IOException {
    try (classFile) {
      return restMentions(classFile);
    }
  }

  private static boolean restMentions(InputStream classFile) throws IOException {
    String bytes = new String(classFile.readNBytes(MAX_CLASS_BYTES), StandardCharsets.ISO_8859_1);
    return SIGNATURES.stream().anyMatch(bytes::contains);
  }
}
