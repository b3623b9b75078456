package io.earmark.wildfly;

import io.earmark.container.arquillian.InsideDatabases;
import io.earmark.testkit.Database;
import java.net.URI;
import org.jboss.arquillian.container.spi.client.container.ContainerConfiguration;
import org.jboss.arquillian.container.spi.client.container.DeployableContainer;
import org.jboss.arquillian.container.spi.client.container.DeploymentException;
import org.jboss.arquillian.container.spi.client.protocol.ProtocolDescription;
import org.jboss.arquillian.container.spi.client.protocol.metadata.HTTPContext;
import org.jboss.arquillian.container.spi.client.protocol.metadata.ProtocolMetaData;
import org.jboss.arquillian.container.spi.client.protocol.metadata.Servlet;
import org.jboss.shrinkwrap.api.Archive;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** Deploys Arquillian's archives on the shipped configuration, with WildFly's descriptors added. */
public final class WildFlyContainer implements DeployableContainer<WildFlyContainer.Settings> {

  private WildFly wildfly;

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
    Database database = InsideDatabases.create();
    wildfly = new WildFly("inside", database, "tests.inside=true");
    wildfly.addUser("ann", database.name(), "staff");
    wildfly.addUser("bob", database.name(), "");
    wildfly.start();
  }

  @Override
  public void stop() {
    wildfly.close();
  }

  @Override
  public ProtocolMetaData deploy(Archive<?> archive) throws DeploymentException {
    WebArchive war =
        WildFly.withShopsDescriptors(archive.as(WebArchive.class))
            .addAsWebInfResource("wildfly/jboss-web.xml", "jboss-web.xml");
    String application = archive.getName().replace(".war", "");
    int earlier = wildfly.console().length();
    wildfly.awaitLogAfter(
        () -> wildfly.add(war, archive.getName()), "WFLYSRV0010.*" + archive.getName());
    if (!wildfly.serves(application)) {
      throw new DeploymentException(wildfly.console().substring(earlier));
    }
    URI root = wildfly.uri("/");
    return new ProtocolMetaData()
        .addContext(
            new HTTPContext(root.getHost(), root.getPort())
                .add(new Servlet("ArquillianServletRunnerEE9", application)));
  }

  @Override
  public void undeploy(Archive<?> archive) {
    if (wildfly.serves(archive.getName().replace(".war", ""))) {
      wildfly.awaitLogAfter(
          () -> wildfly.files().delete("deployments/" + archive.getName()),
          "WFLYSRV0009.*" + archive.getName());
    }
  }
}
