package io.earmark.internal.postgres.mobile;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.postgres.Rows;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.wire.Protocol;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;

/** One device's call, once its caller has been let in. */
record Visit(DeviceServer server, Grants grants, UUID device) implements Protocol {

  @Override
  public Welcome hello() {
    return new Welcome(
        grants.principal,
        Registration.enrol(server, device, grants).last(),
        grants.programs(),
        grants.readable());
  }

  @Override
  public Source program(String name, int version) {
    Registration.find(server.queries, device, grants);
    return new Source(
        (grants.mayRun(name) ? server.source(name, version) : Optional.<String>empty())
            .orElseThrow(
                () ->
                    new EarmarkException(
                        ErrorCode.UNKNOWN_NAME,
                        "%s may run no version %d of %s."
                            .formatted(grants.principal, version, Type.shown(name)))));
  }

  @Override
  public TableModel table(String name) {
    Registration.find(server.queries, device, grants);
    return server.describe(grants.known(name).name());
  }

  @Override
  public Answers run(Batch batch) {
    return onLine(line -> new Runs(server, grants, line).all(batch));
  }

  @Override
  public Holdings lease(int after) {
    return onLine(line -> new Leasing(server, grants, line).list(after));
  }

  @Override
  public void prolong(Term term) {
    leasing(leasing -> leasing.prolong(Duration.ofMillis(term.millis())));
  }

  @Override
  public void release(long stamp) {
    leasing(leasing -> leasing.release(stamp));
  }

  @Override
  public void reserve(Wishes wishes) {
    leasing(leasing -> leasing.reserve(wishes));
  }

  @Override
  public void cancel(long stamp, int number) {
    leasing(leasing -> leasing.cancel(stamp, number));
  }

  @Override
  public Listing list(Scan scan) {
    return onLine(line -> new Copies(grants, line).list(scan));
  }

  @Override
  public Rows fetch(Fetch fetch) {
    return onLine(line -> new Copies(grants, line).fetch(fetch));
  }

  private void leasing(Consumer<Leasing> work) {
    onLine(
        line -> {
          work.accept(new Leasing(server, grants, line));
          return line;
        });
  }

  private <T> T onLine(Function<Line, T> work) {
    try (Line line = new Line(server, Registration.find(server.queries, device, grants))) {
      return work.apply(line);
    }
  }
}
