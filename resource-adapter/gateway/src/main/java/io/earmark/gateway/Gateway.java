package io.earmark.gateway;

import jakarta.ws.rs.ApplicationPath;
import jakarta.ws.rs.core.Application;
import java.util.Set;

/** The REST application. */
@ApplicationPath("v1")
public class Gateway extends Application {

  @Override
  public Set<Class<?>> getClasses() {
    return Set.of(
        DeviceRoutes.class, OpenApi.class, JsonBodies.class, Problems.class, Doorman.class);
  }
}
