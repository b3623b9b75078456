package io.earmark.simulator.weave;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;

/**
 * A change to a source file of the product or the simulator, compiled in memory.
 *
 * @param file the class's simple name
 * @param was text that occurs there once; any run of white space matches any other
 * @param becomes what takes its place
 */
public record Edit(String file, String was, String becomes) {
  private static final List<String> SOURCES =
      List.of(
          "../../resource-adapter/core/src/main/java",
          "../../resource-adapter/connector/src/main/java",
          "src/test/java");
  private static final JavaCompiler COMPILER = ToolProvider.getSystemJavaCompiler();
  private static final JavaFileManager CLASS_PATH =
      COMPILER.getStandardFileManager(null, null, null);

  /** The classes of the changed file, by name. */
  public Map<String, byte[]> compile() throws IOException {
    Path path = path();
    String text = edited(Files.readString(path));
    JavaFileObject source =
        new SimpleJavaFileObject(path.toUri(), JavaFileObject.Kind.SOURCE) {
          @Override
          public CharSequence getCharContent(boolean lenient) {
            return text;
          }
        };
    Map<String, byte[]> classes = new HashMap<>();
    StringWriter errors = new StringWriter();
    List<String> options = List.of("-g", "-proc:none", "-implicit:none", "-nowarn");
    if (!COMPILER.getTask(errors, into(classes), null, options, null, List.of(source)).call()) {
      throw new IllegalStateException(this + " does not compile: " + errors);
    }
    return classes;
  }

  private Path path() throws IOException {
    for (String sources : SOURCES) {
      try (Stream<Path> files = Files.walk(Path.of(sources))) {
        Optional<Path> found = files.filter(one -> one.endsWith(file + ".java")).findAny();
        if (found.isPresent()) {
          return found.get();
        }
      }
    }
    throw new IllegalStateException("There is no " + file + ".java.");
  }

  private String edited(String text) {
    Pattern place =
        Pattern.compile(
            Stream.of(was.split("\\s+", -1))
                .map(Pattern::quote)
                .collect(Collectors.joining("\\s+")));
    long count = place.matcher(text).results().count();
    if (count != 1) {
      throw new IllegalStateException(file + " has '" + was + "' " + count + " times, not once.");
    }
    return place.matcher(text).replaceFirst(Matcher.quoteReplacement(becomes));
  }

  private static JavaFileManager into(Map<String, byte[]> classes) {
    return new ForwardingJavaFileManager<>(CLASS_PATH) {
      @Override
      public JavaFileObject getJavaFileForOutput(
          Location location, String name, JavaFileObject.Kind kind, FileObject sibling) {
        return new SimpleJavaFileObject(URI.create("memory:/" + name), kind) {
          @Override
          public OutputStream openOutputStream() {
            return new ByteArrayOutputStream() {
              @Override
              public void close() {
                classes.put(name, toByteArray());
              }
            };
          }
        };
      }
    };
  }
}
