package io.earmark;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/**
 * One submission of a request whose keys are in several databases.
 *
 * <p>Each database gets its part under a savepoint, in the order of their names, so that two such
 * requests never wait for each other in a circle. Unless every part is granted, all go back. A
 * savepoint that cannot end dooms its transaction, so no part alone can ever commit.
 */
final class SpanningRequest {

  private final Router router;
  private final Request request;
  private final SortedMap<String, List<Integer>> places;
  private final List<Savepoint> savepoints = new ArrayList<>();
  private final long start = System.nanoTime();

  /** Takes the positions of each database's changes in the request. */
  SpanningRequest(Router router, Request request, SortedMap<String, List<Integer>> places) {
    this.router = router;
    this.request = request;
    this.places = places;
  }

  Outcome submit() {
    if (request.promise().isPresent()) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A quota or lease belongs to one database, but this request has keys in %s. Call use() on that database's handle instead."
              .formatted(places.keySet()));
    }
    try {
      places.keySet().forEach(name -> savepoints.add(savepoint(name)));
      Outcome outcome = submitParts();
      savepoints.forEach(
          outcome instanceof Outcome.Granted ? Savepoint::release : Savepoint::close);
      return outcome;
    } catch (RuntimeException | Error e) {
      for (Savepoint savepoint : savepoints) {
        try {
          savepoint.close();
        } catch (RuntimeException second) {
          e.addSuppressed(second);
        }
      }
      throw e;
    }
  }

  private Savepoint savepoint(String database) {
    try {
      return router.database(database).savepoint();
    } catch (EarmarkException e) {
      if (e.code() != ErrorCode.WRONG_TRANSACTION) {
        throw e;
      }
      throw new EarmarkException(
          e.code(),
          "This request has keys in %s, so it needs a transaction to be all or nothing. %s"
              .formatted(places.keySet(), e.reason()),
          e);
    }
  }

  private Outcome submitParts() {
    List<BigDecimal> amounts =
        new ArrayList<>(Collections.nCopies(request.changes().size(), BigDecimal.ZERO));
    List<String> doneBefore = new ArrayList<>();
    for (Map.Entry<String, List<Integer>> part : places.entrySet()) {
      List<Integer> positions = part.getValue();
      Outcome outcome = router.database(part.getKey()).submit(part(positions));
      if (!(outcome instanceof Outcome.Success success)) {
        return outcome;
      }
      for (int i = 0; i < positions.size(); i++) {
        amounts.set(positions.get(i), success.amounts().get(i));
      }
      if (outcome instanceof Outcome.AlreadyDone) {
        doneBefore.add(part.getKey());
      }
    }
    if (doneBefore.isEmpty()) {
      return new Outcome.Granted(amounts);
    }
    return doneBefore.size() == places.size()
        ? new Outcome.AlreadyDone(amounts)
        : new Outcome.Refused(
            ErrorCode.REQUEST_ID_REUSED,
            "The request id %s was used for other changes: of %s, only %s had it."
                .formatted(request.id().orElseThrow(), places.keySet(), doneBefore),
            List.of());
  }

  /** The parts share the one wait that the caller chose. */
  private Request part(List<Integer> positions) {
    Duration left = request.maxWait().minusNanos(System.nanoTime() - start);
    Request part =
        Request.of(positions.stream().map(request.changes()::get).toList())
            .waitingUpTo(left.isNegative() ? Duration.ZERO : left);
    return request.id().map(part::withId).orElse(part);
  }
}
