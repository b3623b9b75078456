package io.earmark.cdi.internal.check;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.earmark.cdi.Multiversion;
import io.earmark.cdi.Quota;
import io.earmark.cdi.TransactionRole;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;

/**
 * The application's jars and class directories. CDI says nothing of a class that it has not
 * discovered, so these are searched for the annotations' names. Only a class that has one is
 * loaded, and none is initialized.
 */
final class Archives {

  private static final System.Logger LOG = System.getLogger(Archives.class.getName());
  private static final String CLASS = ".class";

  /** By the URL of each root. */
  private final Map<String, ClassLoader> roots = new LinkedHashMap<>();

  private Archives() {}

  /** The archives of these classes, and the others that their class loaders show. */
  static Archives around(Collection<Class<?>> known) {
    Archives archives = new Archives();
    Set<ClassLoader> loaders = new HashSet<>();
    for (Class<?> type : known) {
      ClassLoader loader = type.getClassLoader();
      if (loader == null || !seesAnnotations(loader)) {
        continue;
      }
      String file = type.getName().replace('.', '/') + CLASS;
      URL url = loader.getResource(file);
      if (url != null) {
        archives.add(url, file, loader);
      }
      loaders.add(loader);
    }
    loaders.forEach(archives::addRootsOf);
    return archives;
  }

  private static boolean seesAnnotations(ClassLoader loader) {
    try {
      return Class.forName(Quota.class.getName(), false, loader) == Quota.class;
    } catch (ClassNotFoundException e) {
      return false;
    }
  }

  private void addRootsOf(ClassLoader loader) {
    for (String landmark : List.of("", "META-INF/", "META-INF/MANIFEST.MF", "META-INF/beans.xml")) {
      try {
        Collections.list(loader.getResources(landmark)).forEach(url -> add(url, landmark, loader));
      } catch (IOException e) {
        warn(loader, e);
      }
    }
  }

  private void add(URL url, String resource, ClassLoader loader) {
    // Counting segments, because the URL may have escaped the resource's name.
    String root = url.toString();
    if (!resource.isEmpty()) {
      for (long i = resource.replaceFirst("/$", "").chars().filter(c -> c == '/').count();
          i >= 0;
          i--) {
        root = root.substring(0, root.lastIndexOf('/', root.length() - 2) + 1);
      }
    }
    // The server's own bundles and the JDK cannot have the annotations.
    if (!root.startsWith("bundle") && !root.startsWith("jrt:")) {
      roots.putIfAbsent(root, loader);
    }
  }

  /** The classes that mention an annotation, or a stereotype or binding that has one. */
  Set<Class<?>> annotated() {
    Set<Class<?>> found = new LinkedHashSet<>();
    Set<Class<?>> sought = new HashSet<>();
    List<Class<?>> next =
        List.of(Quota.class, Quota.List.class, TransactionRole.class, Multiversion.class);
    while (sought.addAll(next)) {
      Search search = new Search(next.stream().map(Class::descriptorString).toList(), found);
      roots.forEach(search::in);
      next = found.stream().filter(type -> type.isAnnotation() && !sought.contains(type)).toList();
    }
    return found;
  }

  private static void warn(Object place, Throwable cause) {
    LOG.log(
        System.Logger.Level.WARNING,
        "%s was not searched for Earmark's annotations outside beans: %s".formatted(place, cause));
  }

  private record Search(List<String> descriptors, Set<Class<?>> found) {

    void in(String root, ClassLoader loader) {
      try {
        if (root.startsWith("vfs:")) {
          inVirtualDirectory(root, loader);
          return;
        }
        // Liberty's scheme is wsjar.
        String[] parts = root.replaceFirst("^(ws)?jar:", "").split("!/", -1);
        if (!parts[0].startsWith("file:") || parts.length > 2) {
          throw new IOException("it is neither a directory nor a jar file");
        }
        Path path = Path.of(URI.create(parts[0].replace(" ", "%20")));
        if (Files.isDirectory(path)) {
          inDirectory(path, loader);
        } else {
          inJar(path, parts.length == 2 ? parts[1] : "", loader);
        }
      } catch (IOException | IllegalArgumentException e) {
        warn(root, e);
      }
    }

    /** WildFly shows each archive as a directory that is on no disk, and streams it as a jar. */
    private void inVirtualDirectory(String root, ClassLoader loader) throws IOException {
      try (InputStream bytes = URI.create(root.replace(" ", "%20")).toURL().openStream()) {
        if (!(bytes instanceof ZipInputStream jar)) {
          throw new IOException("it cannot be listed");
        }
        for (ZipEntry entry = jar.getNextEntry(); entry != null; entry = jar.getNextEntry()) {
          // An archive within this one is a root of its own, if the application can see it.
          if (entry.getName().endsWith(CLASS) && !entry.getName().matches(".*\\.[jwr]ar/.*")) {
            inClass(entry.getName(), jar, loader);
          }
        }
      }
    }

    private void inDirectory(Path top, ClassLoader loader) throws IOException {
      try (Stream<Path> files = Files.walk(top)) {
        for (Path file : files.filter(f -> f.toString().endsWith(CLASS)).toList()) {
          try (InputStream bytes = Files.newInputStream(file)) {
            inClass(top.relativize(file).toString(), bytes, loader);
          }
        }
      }
    }

    private void inJar(Path path, String prefix, ClassLoader loader) throws IOException {
      try (ZipFile jar = new ZipFile(path.toFile())) {
        for (ZipEntry entry : Collections.list(jar.entries())) {
          if (entry.getName().startsWith(prefix) && entry.getName().endsWith(CLASS)) {
            try (InputStream bytes = jar.getInputStream(entry)) {
              inClass(entry.getName().substring(prefix.length()), bytes, loader);
            }
          }
        }
      }
    }

    private void inClass(String file, InputStream bytes, ClassLoader loader) throws IOException {
      String text = new String(bytes.readNBytes(ClassFile.MAX_BYTES), ISO_8859_1);
      if (descriptors.stream().noneMatch(text::contains)) {
        return;
      }
      String name =
          file.substring(0, file.length() - CLASS.length())
              .replaceAll("[/\\\\]", ".")
              .replaceFirst("^(WEB-INF\\.classes|META-INF\\.versions\\.[0-9]+)\\.", "");
      try {
        Class<?> type = Class.forName(name, false, loader);
        // Asking for the methods fails here, and not in the audit, if their types are missing.
        if (type.getDeclaredMethods().length > 0 || type.getAnnotations().length > 0) {
          found.add(type);
        }
      } catch (ClassNotFoundException | LinkageError e) {
        warn(name, e);
      }
    }
  }
}
