package io.earmark.tickets.http;

import static jakarta.servlet.http.HttpServletResponse.SC_CREATED;
import static jakarta.servlet.http.HttpServletResponse.SC_OK;

import io.earmark.tickets.Sale;
import jakarta.json.Json;
import jakarta.json.JsonArrayBuilder;
import jakarta.json.JsonBuilderFactory;
import jakarta.json.JsonObjectBuilder;
import java.util.Map;

/** A status and a JSON body. */
record Reply(int status, JsonObjectBuilder body) {

  private static final JsonBuilderFactory JSON = Json.createBuilderFactory(Map.of());

  static JsonObjectBuilder object() {
    return JSON.createObjectBuilder();
  }

  static JsonArrayBuilder array() {
    return JSON.createArrayBuilder();
  }

  static Reply ok(JsonObjectBuilder body) {
    return new Reply(SC_OK, body);
  }

  static Reply sold(Sale sale) {
    return new Reply(SC_CREATED, object().add("sale", sale.id()).add("total", sale.total()));
  }

  static Reply error(int status, String message) {
    return new Reply(status, object().add("error", message));
  }
}
