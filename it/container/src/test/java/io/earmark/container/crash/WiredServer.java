package io.earmark.container.crash;

import static org.awaitility.Awaitility.await;

import io.earmark.container.Fixtures;
import io.earmark.liberty.Liberty;
import io.earmark.testkit.Database;
import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.JavaArchive;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** A sample on a Liberty with the shipped RAR, and with a {@link Tripwire} beside it. */
class WiredServer implements AutoCloseable {

  final Liberty liberty;
  final Gate gate;
  private final String application;

  /** Lays the server out, with more classes in the sample's WAR, and does not start it. */
  WiredServer(String name, Database database, Path war, Class<?>... additions) {
    liberty = new Liberty(name, database);
    gate = new Gate(liberty.files().path());
    application = war.getFileName().toString().replace(".war", "");
    Fixtures.dropIn(liberty, "crash/server.xml");
    Fixtures.export(
        liberty,
        ShrinkWrap.create(JavaArchive.class).addClasses(Tripwire.class, Gate.class, Point.class),
        "lib/tripwire.jar");
    Fixtures.export(
        liberty,
        ShrinkWrap.createFromZipFile(WebArchive.class, war.toFile())
            .addClasses(Wiring.class, Gate.class, Point.class)
            .addClasses(additions),
        "apps/" + war.getFileName());
  }

  void start() {
    liberty.start();
    liberty.awaitLog("CWWKZ0001I.* " + application + " ", 1);
  }

  /**
   * Sends a request, and returns when it has stopped at the point. Any that stopped there before
   * stay stopped.
   *
   * @return once it has prepared, the global part of its xids, in hex
   */
  String sendUpTo(Point point, Callable<?> request) {
    Optional<String> earlier = gate.stopped(point);
    gate.arm(point);
    return sendUntil(
        request, () -> gate.stopped(point).filter(now -> !earlier.equals(Optional.of(now))));
  }

  /** Sends a request that is not to be answered, and waits for a sign of where it has stopped. */
  static <T> T sendUntil(Callable<?> request, Callable<Optional<T>> sign) {
    FutureTask<?> answer = new FutureTask<>(request);
    new Thread(answer).start();
    return await()
        .atMost(Duration.ofMinutes(2))
        .failFast(
            () -> {
              if (answer.isDone()) {
                throw new AssertionError("The request did not stop: " + answer.get());
              }
            })
        .until(sign, Optional::isPresent)
        .orElseThrow();
  }

  /** SIGKILL. */
  void kill() {
    liberty.kill();
    for (Point point : Point.values()) {
      gate.open(point);
    }
  }

  @Override
  public void close() {
    liberty.close();
  }
}
