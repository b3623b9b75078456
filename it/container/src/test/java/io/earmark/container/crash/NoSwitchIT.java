package io.earmark.container.crash;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.liberty.ServerDirectory;
import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Test;

/** The archive that is shipped has nothing with which to stop or crash it. */
class NoSwitchIT {

  /** Those that are a single word are the product's own words too. */
  private static final String POINTS =
      Stream.of(Point.values())
          .map(Point::name)
          .filter(name -> name.contains("_"))
          .collect(Collectors.joining("|"));

  /**
   * In a class file: a point's name, test code, or a means to read a hidden switch, load a plug-in,
   * or end the process. A method's name stands alone in the constant pool, after its length.
   */
  private static final Pattern SWITCH =
      Pattern.compile(
          "\\x01\\x00.("
              + POINTS
              + "|getProperty|getProperties|getenv|exit|halt)[\\x01-\\x12]"
              + "|io/earmark/(testkit|faults|container|simulator)"
              + "|java/(io/File|nio/file/|util/ServiceLoader|util/prefs|lang/Process|net/ServerSocket)"
              + "|javax/management",
          Pattern.DOTALL);

  @Test
  void theRarHoldsOnlyTheProductAndItsTwoLibraries() throws IOException {
    assertThat(rar().keySet())
        .filteredOn(name -> !name.startsWith("META-INF/"))
        .allMatch(
            name ->
                name.matches("(earmark-(api|core|sql|postgres|connector)|jsqlparser|logicng)-.*"));
  }

  @Test
  void noClassOfItKnowsAPointOrReadsASwitchOrEndsTheProcess() throws IOException {
    Map<String, byte[]> classes = new TreeMap<>();
    for (Map.Entry<String, byte[]> jar : rar().entrySet()) {
      if (jar.getKey().startsWith("earmark-")) {
        classes.putAll(entries(new ByteArrayInputStream(jar.getValue())));
      }
    }
    classes.keySet().removeIf(name -> !name.endsWith(".class"));

    assertThat(classes).containsKey("io/earmark/connector/internal/EarmarkXaResource.class");
    assertThat(classes.keySet()).filteredOn(name -> hasSwitch(classes.get(name))).isEmpty();
  }

  @Test
  void theSameSearchFindsTheSwitchesOfTheTests() throws IOException {
    for (Class<?> type : new Class<?>[] {Gate.class, Point.class, Tripwire.class}) {
      try (InputStream bytes = type.getResourceAsStream(type.getSimpleName() + ".class")) {
        assertThat(hasSwitch(bytes.readAllBytes())).as(type.getName()).isTrue();
      }
    }
    try (InputStream bytes = System.class.getResourceAsStream("Boolean.class")) {
      assertThat(hasSwitch(bytes.readAllBytes())).as("a class that reads a property").isTrue();
    }
  }

  private static boolean hasSwitch(byte[] file) {
    return SWITCH.matcher(new String(file, ISO_8859_1)).find();
  }

  private static Map<String, byte[]> rar() throws IOException {
    return entries(Files.newInputStream(ServerDirectory.RAR));
  }

  private static Map<String, byte[]> entries(InputStream archive) throws IOException {
    Map<String, byte[]> entries = new TreeMap<>();
    try (ZipInputStream zip = new ZipInputStream(archive)) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        entries.put(entry.getName(), zip.readAllBytes());
      }
    }
    return entries;
  }
}
