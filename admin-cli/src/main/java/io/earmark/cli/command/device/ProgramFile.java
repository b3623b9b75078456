package io.earmark.cli.command.device;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.program.Program;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.Function;

/** A program's text, from a file as editors save it. */
final class ProgramFile {

  private static final int MAX_BYTES = 4 * Program.MAX_LENGTH;

  private ProgramFile() {}

  /** Has something done with the text. A mistake in it is reported with the file's name. */
  static <T> T with(String file, Function<String, T> use) {
    String text = read(file);
    try {
      return use.apply(text);
    } catch (EarmarkException e) {
      throw e.code() == ErrorCode.BAD_PROGRAM
          ? new EarmarkException(e.code(), file + ": " + e.reason())
          : e;
    }
  }

  private static String read(String file) {
    try (InputStream in = Files.newInputStream(Path.of(file))) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new Stop(
            Exit.BAD_INPUT,
            file + " is too long: a program has at most " + Program.MAX_LENGTH + " characters.");
      }
      boolean wide = bytes.length > 1 && (bytes[0] ^ bytes[1]) == 1 && (bytes[0] | 1) == -1;
      Charset charset = wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8;
      return charset
          .newDecoder()
          .decode(ByteBuffer.wrap(bytes))
          .toString()
          .replaceFirst("^\uFEFF", "")
          .replaceAll("\r\n?", "\n");
    } catch (CharacterCodingException e) {
      throw new Stop(
          Exit.BAD_INPUT,
          file + " is not text in UTF-8, or in UTF-16 with a byte order mark. Save it as UTF-8.");
    } catch (NoSuchFileException e) {
      throw new Stop(Exit.BAD_INPUT, "There is no file " + file + ".");
    } catch (IOException | InvalidPathException e) {
      throw new Stop(Exit.BAD_INPUT, "Cannot read " + file + ": " + e.getMessage());
    }
  }
}
