package io.earmark.wildfly;

import org.jboss.arquillian.container.spi.client.container.DeployableContainer;
import org.jboss.arquillian.core.spi.LoadableExtension;

/** Makes {@link WildFlyContainer} the container of every Arquillian test. */
public final class WildFlyExtension implements LoadableExtension {

  @Override
  public void register(ExtensionBuilder builder) {
    builder.service(DeployableContainer.class, WildFlyContainer.class);
  }
}
