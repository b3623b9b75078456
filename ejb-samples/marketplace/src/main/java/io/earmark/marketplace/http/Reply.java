package io.earmark.marketplace.http;

import static jakarta.servlet.http.HttpServletResponse.SC_CONFLICT;
import static jakarta.servlet.http.HttpServletResponse.SC_OK;

import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.bistate.Answer;
import io.earmark.bistate.Changed;
import io.earmark.bistate.PossibleRow;
import io.earmark.bistate.Span;
import jakarta.json.Json;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import jakarta.json.stream.JsonCollectors;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** A result as a status and JSON. */
record Reply(int status, JsonValue body) {
  /** HTTP's "Locked": ask again when the partner's transaction is decided. */
  private static final int IN_DOUBT = 423;

  static Reply of(Answer answer) {
    return new Reply(
        SC_OK, answer.rows().stream().map(Reply::row).collect(JsonCollectors.toJsonArray()));
  }

  static Reply of(Changed changed) {
    return field(SC_OK, "changed", range(changed.least(), changed.most()));
  }

  static Reply of(boolean sold) {
    return sold
        ? field(SC_OK, "sold", JsonValue.TRUE)
        : error(SC_CONFLICT, "So many are not on offer within that limit.");
  }

  static Reply of(RefusedException refusal) {
    return error(
        refusal.code() == ErrorCode.IN_DOUBT ? IN_DOUBT : SC_CONFLICT, refusal.getMessage());
  }

  static Reply error(int status, @Nullable String message) {
    return field(status, "error", json(message));
  }

  private static Reply field(int status, String name, JsonValue value) {
    return new Reply(status, Json.createObjectBuilder().add(name, value).build());
  }

  private static JsonObject row(PossibleRow row) {
    JsonObjectBuilder object = Json.createObjectBuilder();
    row.columns().forEach(column -> object.add(column, json(row.get(column))));
    if (!row.condition().isCertain()) {
      object.add("if", row.condition().toString());
    }
    return object.build();
  }

  private static JsonValue range(@Nullable Object low, @Nullable Object high) {
    return Json.createObjectBuilder().add("low", json(low)).add("high", json(high)).build();
  }

  private static JsonValue json(@Nullable Object value) {
    if (value instanceof Span<?> span) {
      return range(span.low(), span.high());
    }
    if (value instanceof Number number) {
      return Json.createValue(new BigDecimal(number.toString()));
    }
    return value == null ? JsonValue.NULL : Json.createValue(value.toString());
  }
}
