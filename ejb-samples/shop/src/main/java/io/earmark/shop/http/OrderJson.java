package io.earmark.shop.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.earmark.shop.BadOrderException;
import io.earmark.shop.Line;
import io.earmark.shop.Order;
import jakarta.json.Json;
import jakarta.json.JsonArray;
import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import jakarta.json.stream.JsonParser;
import jakarta.json.stream.JsonParserFactory;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads {@code {"invoice": "A1", "lines": [{"code": "MUG", "quantity": 2}]}}, guessing nothing. */
final class OrderJson {

  private static final JsonParserFactory PARSERS = Json.createParserFactory(Map.of());

  private OrderJson() {}

  static Order read(byte[] body) {
    if (!(parse(body) instanceof JsonObject order)) {
      throw new BadOrderException("An order is a JSON object with invoice and lines.");
    }
    if (!(order.get("lines") instanceof JsonArray array)) {
      throw new BadOrderException("lines must be an array.");
    }
    List<Line> lines = new ArrayList<>();
    for (JsonValue value : array) {
      String at = "lines[" + lines.size() + "]";
      if (!(value instanceof JsonObject line)) {
        throw new BadOrderException(at + " must be an object with code and quantity.");
      }
      lines.add(
          new Line(
              text(at + ".code", line.get("code")), whole(at + ".quantity", line.get("quantity"))));
    }
    return new Order(text("invoice", order.get("invoice")), lines);
  }

  private static JsonValue parse(byte[] body) {
    try (JsonParser parser =
        PARSERS.createParser(
            new StringReader(UTF_8.newDecoder().decode(ByteBuffer.wrap(body)).toString()))) {
      parser.next();
      JsonValue value = parser.getValue();
      if (!parser.hasNext()) {
        return value;
      }
    } catch (CharacterCodingException e) {
      throw new BadOrderException("The body is not UTF-8.");
    } catch (RuntimeException e) {
      // Not only JsonException: the parser's limits on depth and digits throw other types.
      throw new BadOrderException("The body is not JSON: " + e.getMessage());
    }
    throw new BadOrderException("The body goes on after the order.");
  }

  private static String text(String at, @Nullable JsonValue value) {
    if (value instanceof JsonString string) {
      return string.getString();
    }
    throw new BadOrderException(at + " must be a string.");
  }

  private static int whole(String at, @Nullable JsonValue value) {
    if (!(value instanceof JsonNumber number)) {
      throw new BadOrderException(at + " must be a number.");
    }
    try {
      return number.bigDecimalValue().intValueExact();
    } catch (ArithmeticException e) {
      throw new BadOrderException(at + " must be a whole number that fits in 32 bits.");
    }
  }
}
