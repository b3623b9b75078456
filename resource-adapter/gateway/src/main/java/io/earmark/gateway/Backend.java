package io.earmark.gateway;

import io.earmark.Earmark;
import io.earmark.EarmarkFactory;
import io.earmark.internal.engine.Backstage;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.postgres.mobile.DeviceServer;
import io.earmark.internal.wire.Protocol;
import jakarta.annotation.PreDestroy;
import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedScheduledExecutorService;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.event.Observes;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.UUID;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The gateway's way to its database, and the timer that runs waiting transactions again. */
@ApplicationScoped
public class Backend {

  private static final Logger LOG = System.getLogger("io.earmark");

  @Resource(lookup = "eis/earmark")
  private EarmarkFactory factory;

  @Resource(lookup = "jdbc/devices")
  private DataSource tables;

  @Resource private ManagedScheduledExecutorService timers;

  private record Known(Engine engine, DeviceServer server) {}

  private volatile @Nullable Known known;
  private volatile @Nullable ScheduledFuture<?> timer;
  private volatile boolean failing;

  void start(@Observes @Initialized(ApplicationScoped.class) Object application) {
    timer = timers.scheduleWithFixedDelay(this::reevaluate, 1, 1, TimeUnit.SECONDS);
  }

  @PreDestroy
  void stop() {
    ScheduledFuture<?> running = timer;
    timer = null;
    if (running != null) {
      running.cancel(false);
    }
  }

  /** Makes a call as the container's caller. */
  <T> T serve(UUID device, Function<Protocol, T> call) {
    try (Earmark earmark = factory.open()) {
      Backstage backstage = (Backstage) earmark;
      return call.apply(server(backstage.engine()).serve(backstage.caller(), device));
    }
  }

  private void reevaluate() {
    try (Earmark earmark = factory.open()) {
      server(((Backstage) earmark).engine()).reevaluate(() -> timer != null);
      failing = false;
    } catch (RuntimeException e) {
      LOG.log(
          failing ? Level.DEBUG : Level.WARNING,
          "The gateway cannot look for waiting transactions: " + e.getMessage());
      failing = true;
    }
  }

  /** An adapter that is restarted has a new engine. */
  private DeviceServer server(Engine engine) {
    Known current = known;
    if (current == null || !current.engine().equals(engine)) {
      current = new Known(engine, new DeviceServer(engine, tables));
      known = current;
    }
    return current.server();
  }
}
