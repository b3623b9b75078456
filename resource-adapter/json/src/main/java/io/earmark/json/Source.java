package io.earmark.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.earmark.change.ChangeSet;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.charset.CodingErrorAction;
import org.jspecify.annotations.Nullable;

/**
 * The characters of a document, up to the first that breaks a limit or is not Unicode.
 *
 * <p>JSON-P has no limits of its own, and builds a whole string or number before it reports one, so
 * their lengths are counted here. The parser gets every character before a bad one, and fails only
 * when it asks for more. By then its caller has come to the place where the fault is.
 */
final class Source extends Reader {
  private static final char BYTE_ORDER_MARK = 0xFEFF;

  /** Leaves room for a sign, a point and an exponent. */
  private static final int MAX_NUMBER = ChangeSet.MAX_DIGITS + 100;

  private final Reader text;
  private final int maxBytes;
  private long bytes;
  private long line = 1;
  private long column = 1;
  private char previous;
  private boolean quoted;
  private boolean escaped;
  private int tokenLength;
  private boolean ended;
  private @Nullable String fault;

  /** The parser has asked for a character that it may not have. */
  static final class Stop extends RuntimeException {
    final String reason;
    final long line;
    final long column;

    private Stop(String reason, long line, long column) {
      super(reason);
      this.reason = reason;
      this.line = line;
      this.column = column;
    }
  }

  private Source(Reader text, int maxBytes) {
    this.text = text;
    this.maxBytes = maxBytes;
  }

  static Source of(String json, int maxBytes) {
    return new Source(new StringReader(json), maxBytes);
  }

  /**
   * A decoder that throws would lose the good characters before the bad byte, and with them its
   * place. So the byte becomes half a surrogate pair, which good UTF-8 never gives.
   */
  static Source of(InputStream json, int maxBytes) {
    return new Source(
        new InputStreamReader(
            json,
            UTF_8
                .newDecoder()
                .onMalformedInput(CodingErrorAction.REPLACE)
                .replaceWith(String.valueOf(Character.MIN_LOW_SURROGATE))),
        maxBytes);
  }

  /** Whether the parser has asked for more than there is. */
  boolean hasEnded() {
    return ended;
  }

  /** The line of the next character. */
  long line() {
    return line;
  }

  /** The column of the next character. */
  long column() {
    return column;
  }

  @Override
  public int read(char[] buffer, int offset, int length) {
    int passed = 0;
    while (passed == 0 && length > 0) {
      if (fault != null) {
        throw new Stop(fault, line, column);
      }
      int count = fill(buffer, offset, length);
      if (count < 0) {
        ended = true;
        return -1;
      }
      for (int i = 0; i < count && fault == null; i++) {
        char c = buffer[offset + i];
        boolean mark = bytes == 0 && c == BYTE_ORDER_MARK;
        fault = check(c);
        if (fault == null && !mark) {
          buffer[offset + passed++] = c;
          advance(c);
        }
      }
    }
    return passed;
  }

  private int fill(char[] buffer, int offset, int length) {
    try {
      return text.read(buffer, offset, length);
    } catch (IOException e) {
      // Unchecked, or the parser would report a broken stream as it does a broken document.
      throw new UncheckedIOException(e);
    }
  }

  private @Nullable String check(char c) {
    bytes += c < 0x80 ? 1 : c < 0x800 || Character.isSurrogate(c) ? 2 : 3;
    if (Character.isLowSurrogate(c) != Character.isHighSurrogate(previous) || c == 0) {
      return "This is not UTF-8 text. Send it as UTF-8, not as UTF-16 or in a code page.";
    } else if (bytes > maxBytes) {
      return "The document has more than " + maxBytes + " bytes.";
    }
    return quoted ? inString(c) : outsideString(c);
  }

  private @Nullable String inString(char c) {
    if (escaped) {
      escaped = false;
      // The four digits that follow a 'u' are all the one character that has been counted.
      tokenLength -= c == 'u' ? 4 : 0;
    } else if (c == '"') {
      quoted = false;
      tokenLength = 0;
    } else {
      escaped = c == '\\';
      tokenLength++;
    }
    return tokenLength > ChangeSet.MAX_TEXT
        ? "A string has at most " + ChangeSet.MAX_TEXT + " characters."
        : null;
  }

  private @Nullable String outsideString(char c) {
    quoted = c == '"';
    tokenLength = c >= '0' && c <= '9' ? tokenLength + 1 : 0;
    return tokenLength > MAX_NUMBER ? Input.TOO_MANY_DIGITS : null;
  }

  private void advance(char c) {
    if (c == '\r' || c == '\n') {
      line += c == '\n' && previous == '\r' ? 0 : 1;
      column = 1;
    } else {
      column++;
    }
    previous = c;
  }

  /** The stream is the caller's. */
  @Override
  public void close() {}
}
