package io.earmark.json;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.change.ChangeSet;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import jakarta.json.spi.JsonProvider;
import jakarta.json.stream.JsonGenerator;
import jakarta.json.stream.JsonParser;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Reads and writes change sets, snapshots and results, for the server and its Java clients alike.
 * Immutable and thread-safe: make one and keep it.
 *
 * <pre>{@code
 * ChangeSet changes = json.readChangeSet(request.getInputStream());
 * String reply = json.write(changeSets.submit(changes));
 * }</pre>
 *
 * <p>Reading stops at the first mistake, with an {@link EarmarkException} whose code is {@link
 * ErrorCode#BAD_REQUEST} and which names the place. A stream must be UTF-8, and is left open; an
 * {@link IOException} is its own.
 */
public final class ChangeJson {
  /** The most bytes that are read, unless {@link #withMaxBytes} says otherwise. */
  public static final int DEFAULT_MAX_BYTES = 1 << 20;

  private final JsonProvider provider;
  private final int maxBytes;

  /** Uses the server's JSON-P, or the one on the class path. */
  public ChangeJson() {
    this(JsonProvider.provider(), DEFAULT_MAX_BYTES);
  }

  private ChangeJson(JsonProvider provider, int maxBytes) {
    this.provider = provider;
    this.maxBytes = maxBytes;
  }

  /** One that refuses a document of more than this many bytes of UTF-8. */
  public ChangeJson withMaxBytes(int limit) {
    if (limit < 1) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION, "The limit on bytes must be at least 1, not " + limit + ".");
    }
    return new ChangeJson(provider, limit);
  }

  /** Reads a change set. */
  public ChangeSet readChangeSet(InputStream json) throws IOException {
    return read(json, ChangeSetReader::changeSet);
  }

  /** Reads a change set. */
  public ChangeSet readChangeSet(String json) {
    return read(Source.of(json, maxBytes), ChangeSetReader::changeSet);
  }

  /** Reads a snapshot. */
  public Row readRow(InputStream json) throws IOException {
    return read(json, ChangeSetReader::snapshot);
  }

  /** Reads a snapshot. */
  public Row readRow(String json) {
    return read(Source.of(json, maxBytes), ChangeSetReader::snapshot);
  }

  /** Reads what came of a change set. */
  public Reconciliation readReconciliation(InputStream json) throws IOException {
    return read(json, ResultReader::result);
  }

  /** Reads what came of a change set. */
  public Reconciliation readReconciliation(String json) {
    return read(Source.of(json, maxBytes), ResultReader::result);
  }

  /** A change set as JSON. */
  public String write(ChangeSet changes) {
    return text(out -> out.changeSet(changes));
  }

  /** A snapshot as JSON. */
  public String write(Row snapshot) {
    return text(out -> out.snapshot(snapshot));
  }

  /** What came of a change set, as JSON. */
  public String write(Reconciliation result) {
    return text(out -> out.result(result));
  }

  private <T> T read(InputStream json, Function<Input, T> document) throws IOException {
    try {
      return read(Source.of(json, maxBytes), document);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  private <T> T read(Source source, Function<Input, T> document) {
    try (JsonParser parser = provider.createParser(source)) {
      return new Input(parser, source).whole(document);
    }
  }

  private String text(Consumer<Output> document) {
    StringWriter text = new StringWriter();
    try (JsonGenerator generator = provider.createGenerator(text)) {
      document.accept(new Output(generator));
    }
    return text.toString();
  }
}
