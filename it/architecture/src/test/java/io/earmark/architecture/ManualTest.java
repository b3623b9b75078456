package io.earmark.architecture;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.ErrorCode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManualTest {

  private static final Path ROOT = Path.of("..", "..");

  @Test
  void everyErrorCodeHasItsEntry() throws IOException {
    assertThat(found("docs/errors.md", "(?m)^\\| (EM-\\d+ \\| `\\w+`)"))
        .isEqualTo(
            Stream.of(ErrorCode.values()).map(code -> code.id() + " | `" + code + "`").toList());
  }

  @Test
  void everyPropertyOfTheAdapterHasItsEntry() throws IOException {
    List<String> properties =
        found("resource-adapter/rar/src/main/rar/META-INF/ra.xml", "<config-property-name>(\\w+)");

    assertThat(found("docs/reference.md", "(?m)^\\| `(\\w+)` \\|")).containsAll(properties);
  }

  private static List<String> found(String file, String pattern) throws IOException {
    return Pattern.compile(pattern)
        .matcher(Files.readString(ROOT.resolve(file)))
        .results()
        .map(match -> match.group(1))
        .toList();
  }
}
