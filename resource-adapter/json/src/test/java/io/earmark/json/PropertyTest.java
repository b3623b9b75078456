package io.earmark.json;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeds 0 and up, so that a failure names the one that repeats it. */
class PropertyTest {
  private static final ChangeJson JSON = new ChangeJson();
  private static final Pattern REFUSAL =
      Pattern.compile(
          "At [^\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}]{10,500} \\(line [1-9]\\d*, column [1-9]\\d*\\)");
  private static final String[] SPLINTERS =
      "{ } [ ] , : \" \\ null true [] {} - 1e99999999999 1e1001 \\u0000 \\ud800 \\n \"op\":\"read\","
          .split(" ", -1);

  interface Reading<T> {
    T from(InputStream json) throws IOException;
  }

  record Kind<T>(Function<Samples, T> sample, Function<T, String> write, Reading<T> read) {}

  static List<Kind<?>> kinds() {
    return List.of(
        new Kind<>(Samples::changeSet, one -> JSON.write(one), JSON::readChangeSet),
        new Kind<>(Samples::row, one -> JSON.write(one), JSON::readRow),
        new Kind<>(Samples::result, one -> JSON.write(one), JSON::readReconciliation));
  }

  @ParameterizedTest
  @MethodSource("kinds")
  <T> void whatIsWrittenIsReadBackEqualHoweverItsBytesArrive(Kind<T> kind) throws IOException {
    for (int seed = 0; seed < 500; seed++) {
      T sample = kind.sample().apply(new Samples(seed));
      byte[] bytes = kind.write().apply(sample).getBytes(UTF_8);

      assertThat(kind.read().from(inPieces(bytes, 1 << (seed % 14))))
          .as("seed %s", seed)
          .isEqualTo(sample);
    }
  }

  @ParameterizedTest
  @MethodSource("kinds")
  <T> void aDamagedDocumentIsReadOrRefusedInOneShortLine(Kind<T> kind) throws IOException {
    int read = 0;
    int refused = 0;
    for (int seed = 0; seed < 3000; seed++) {
      byte[] bytes = kind.write().apply(kind.sample().apply(new Samples(seed))).getBytes(UTF_8);
      try {
        T value = kind.read().from(new ByteArrayInputStream(damaged(bytes, new Random(~seed))));
        byte[] again = kind.write().apply(value).getBytes(UTF_8);
        assertThat(kind.read().from(new ByteArrayInputStream(again)))
            .as("seed %s", seed)
            .hasSameClassAs(value);
        read++;
      } catch (EarmarkException e) {
        assertThat(e.code()).as("seed %s", seed).isEqualTo(ErrorCode.BAD_REQUEST);
        assertThat(e.reason()).as("seed %s", seed).matches(REFUSAL).doesNotContain(": At ");
        refused++;
      } catch (RuntimeException e) {
        throw new AssertionError("seed " + seed, e);
      }
    }
    assertThat(List.of(read, refused)).allMatch(count -> count > 100);
  }

  private static byte[] damaged(byte[] bytes, Random random) {
    StringBuilder text = new StringBuilder(new String(bytes, ISO_8859_1));
    for (int left = 1 + random.nextInt(2); left > 0 && !text.isEmpty(); left--) {
      int from = random.nextInt(text.length());
      int to = Math.min(text.length(), from + 1 + random.nextInt(20));
      switch (random.nextInt(6)) {
        case 0 -> text.setCharAt(from, (char) random.nextInt(256));
        case 1 -> text.delete(from, to);
        case 2 -> text.insert(random.nextInt(text.length()), text.substring(from, to));
        case 3 -> text.setLength(from);
        case 4 -> text.deleteCharAt(from);
        default -> text.insert(from, SPLINTERS[random.nextInt(SPLINTERS.length)]);
      }
    }
    return text.toString().getBytes(ISO_8859_1);
  }

  private static InputStream inPieces(byte[] bytes, int most) {
    return new ByteArrayInputStream(bytes) {
      @Override
      public synchronized int read(byte[] buffer, int offset, int length) {
        return super.read(buffer, offset, Math.min(length, most));
      }

      @Override
      public synchronized int available() {
        return 0;
      }
    };
  }
}
