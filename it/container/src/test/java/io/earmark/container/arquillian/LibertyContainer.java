package io.earmark.container.arquillian;

import io.earmark.container.Fixtures;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.Project;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jboss.arquillian.container.spi.client.container.ContainerConfiguration;
import org.jboss.arquillian.container.spi.client.container.DeployableContainer;
import org.jboss.arquillian.container.spi.client.container.DeploymentException;
import org.jboss.arquillian.container.spi.client.protocol.ProtocolDescription;
import org.jboss.arquillian.container.spi.client.protocol.metadata.HTTPContext;
import org.jboss.arquillian.container.spi.client.protocol.metadata.ProtocolMetaData;
import org.jboss.arquillian.container.spi.client.protocol.metadata.Servlet;
import org.jboss.shrinkwrap.api.Archive;

/**
 * Deploys Arquillian's archives on the shipped configuration. Liberty's own adapter would rewrite
 * {@code server.xml}, and needs a JMX port that is open on every interface.
 */
public final class LibertyContainer implements DeployableContainer<LibertyContainer.Settings> {

  private static final String APPLICATION = "configDropins/overrides/application.xml";

  private static final String FAILED = "CWWKZ000[24]E.* test\\b";

  /** Serves all the test classes of this JVM, and ends with it. */
  private static Liberty liberty;

  /** There is nothing to set. */
  public static final class Settings implements ContainerConfiguration {
    @Override
    public void validate() {}
  }

  @Override
  public Class<Settings> getConfigurationClass() {
    return Settings.class;
  }

  @Override
  public ProtocolDescription getDefaultProtocol() {
    return new ProtocolDescription("Servlet 5.0");
  }

  @Override
  public void start() {
    startOnce();
  }

  private static synchronized void startOnce() {
    if (liberty != null) {
      return;
    }
    Database first = InsideDatabases.create();
    liberty = new Liberty("inside-" + first.port() + "-" + first.name(), first);
    Fixtures.dropIn(liberty, "inside/server.xml");
    Path entities = Project.file("server-config/liberty/entities.xml");
    liberty.files().copy(entities, "configDropins/overrides/entities.xml");
    if (Boolean.getBoolean("earmark.oneDatabase")) {
      Shop.commitInOneDatabase(liberty);
    }
    liberty.start();
  }

  @Override
  public void stop() {}

  @Override
  public ProtocolMetaData deploy(Archive<?> archive) throws DeploymentException {
    Fixtures.export(liberty, archive, "apps/" + archive.getName());
    String application =
        """
        <server>
          <webApplication id="test" name="test" location="%s" contextRoot="test">
            <classloader classProviderRef="earmark" apiTypeVisibility="+third-party"/>
          </webApplication>
          <activationSpec id="%s/Listener">
            <properties.earmark/>
          </activationSpec>
        </server>
        """
            .formatted(archive.getName(), archive.getName().replace(".war", ""));
    long failures = liberty.count(FAILED);
    liberty.awaitLogAfter(
        () -> liberty.files().write(APPLICATION, application), "CWWKZ000[124][IE].* test\\b");
    if (liberty.count(FAILED) > failures) {
      String log = liberty.console();
      undeploy(archive);
      throw new DeploymentException(log.substring(log.lastIndexOf("CWWKZ000")));
    }
    URI root = liberty.uri("/");
    return new ProtocolMetaData()
        .addContext(
            new HTTPContext(root.getHost(), root.getPort())
                .add(new Servlet("ArquillianServletRunnerEE9", "test")));
  }

  @Override
  public void undeploy(Archive<?> archive) {
    // Arquillian also undeploys what failed to start, and that is gone already.
    if (Files.exists(liberty.files().path().resolve(APPLICATION))) {
      liberty.awaitLogAfter(() -> liberty.files().delete(APPLICATION), "CWWKG0017I");
    }
  }
}
