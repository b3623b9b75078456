package io.earmark.jpa.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.jpa.Escrowed;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;

class ArchivesTest {

  static class Annotated {
    @Escrowed int stock;
  }

  static class Plain {}

  /** As WildFly's: a directory that is on no disk, and streams as a jar. */
  private static final class VirtualDirectory extends URLStreamHandler {
    @Override
    protected URLConnection openConnection(URL root) {
      return new URLConnection(root) {
        @Override
        public void connect() {}

        @Override
        public InputStream getInputStream() throws IOException {
          return new ZipInputStream(new ByteArrayInputStream(jarOf(Annotated.class, Plain.class)));
        }
      };
    }
  }

  private static byte[] jarOf(Class<?>... types) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream jar = new ZipOutputStream(bytes)) {
      for (Class<?> type : types) {
        String file = type.getName().replace('.', '/') + ".class";
        jar.putNextEntry(new ZipEntry(file));
        try (InputStream classFile = type.getResourceAsStream("/" + file)) {
          classFile.transferTo(jar);
        }
      }
    }
    return bytes.toByteArray();
  }

  @Test
  void anArchiveThatIsOnNoDiskIsSearched() {
    URL.setURLStreamHandlerFactory(scheme -> scheme.equals("vfs") ? new VirtualDirectory() : null);
    ClassLoader application =
        new ClassLoader(ArchivesTest.class.getClassLoader()) {
          @Override
          public Enumeration<URL> getResources(String name) throws IOException {
            return Collections.enumeration(
                List.of(URI.create("vfs:/content/shop.war/WEB-INF/classes/" + name).toURL()));
          }
        };

    assertThat(Archives.classes(application)).containsExactly(Annotated.class);
  }
}
