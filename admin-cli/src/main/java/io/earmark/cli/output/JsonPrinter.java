package io.earmark.cli.output;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** JSON with exact numbers. A list has one object a line, and no end if it broke off. */
final class JsonPrinter implements Printer {

  private static final JsonFactory JSON = new JsonFactory();

  private final PrintWriter out;
  private final List<String> names;
  private boolean opened;

  JsonPrinter(PrintWriter out, List<String> names) {
    this.out = out;
    this.names = names;
  }

  @Override
  public void object(List<@Nullable Object> values) {
    out.println(line(values));
  }

  @Override
  public void row(List<@Nullable Object> values) {
    out.println(opened ? "," : "[");
    out.print("  " + line(values));
    opened = true;
  }

  @Override
  public void end() {
    out.println(opened ? System.lineSeparator() + "]" : "[]");
  }

  private String line(List<@Nullable Object> values) {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = JSON.createGenerator(text)) {
      writeObject(json, names, values);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    // JSON lets some controls stand. They can only be inside strings, where an escape is the same.
    return Text.printable(text.toString());
  }

  private static void writeObject(
      JsonGenerator json, List<String> names, List<@Nullable Object> values) throws IOException {
    json.writeStartObject();
    for (int i = 0; i < names.size(); i++) {
      json.writeFieldName(names.get(i));
      write(json, values.get(i));
    }
    json.writeEndObject();
  }

  private static void write(JsonGenerator json, @Nullable Object value) throws IOException {
    if (value == null) {
      json.writeNull();
    } else if (value instanceof Number) {
      json.writeNumber(Text.of(value));
    } else if (value instanceof Boolean flag) {
      json.writeBoolean(flag);
    } else if (value instanceof Compound compound) {
      write(json, compound.fields());
    } else if (value instanceof Grid grid) {
      json.writeStartArray();
      for (List<@Nullable Object> row : grid.rows()) {
        writeObject(json, grid.names(), row);
      }
      json.writeEndArray();
    } else if (value instanceof List<?> list) {
      json.writeStartArray();
      for (Object element : list) {
        write(json, element);
      }
      json.writeEndArray();
    } else if (value instanceof Map<?, ?> map) {
      json.writeStartObject();
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        json.writeFieldName(String.valueOf(entry.getKey()));
        write(json, entry.getValue());
      }
      json.writeEndObject();
    } else {
      json.writeString(Text.of(value));
    }
  }
}
