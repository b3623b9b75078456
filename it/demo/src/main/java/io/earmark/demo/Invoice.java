package io.earmark.demo;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;

/** What one buyer orders at once. */
public record Invoice(String number, List<Line> lines) {

  /** A negative quantity is a return. */
  public record Line(String code, int quantity) {}

  /** The order as the shop takes it. */
  String json() {
    ObjectNode order = JsonNodeFactory.instance.objectNode().put("invoice", number);
    ArrayNode array = order.putArray("lines");
    lines.forEach(
        line -> array.addObject().put("code", line.code()).put("quantity", line.quantity()));
    return order.toString();
  }
}
