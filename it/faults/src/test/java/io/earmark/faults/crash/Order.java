package io.earmark.faults.crash;

import io.earmark.Change;
import io.earmark.Request;
import java.util.List;
import java.util.SplittableRandom;

/** An order. Its id begins with its operation, and is no part of any other's id. */
record Order(String id, Operation operation, String code, int quantity) {

  static Order random(String number, SplittableRandom random) {
    Operation operation =
        List.of(Operation.values()).get(random.nextInt(Operation.values().length));
    String id = operation + "-" + number + ".";
    return operation == Operation.GIFT || operation.isMarked()
        ? new Order(id, operation, Books.GIFT, 1)
        : new Order(
            id,
            operation,
            Books.GOODS.get(random.nextInt(Books.GOODS.size())),
            random.nextInt(1, 4));
  }

  Request request() {
    Request request = Request.of(Change.take(Books.STOCK, code, quantity));
    return operation == Operation.PLAIN ? request : request.withId(id);
  }
}
