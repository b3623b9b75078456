package io.earmark.container.mistakes;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.container.Fixtures;
import io.earmark.jpa.Escrowed;
import io.earmark.liberty.Project;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import org.jboss.arquillian.container.test.api.Deployer;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.arquillian.junit5.container.annotation.ArquillianTest;
import org.jboss.arquillian.test.api.ArquillianResource;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A server does not start an application in which {@code @Escrowed} would not do what it says. */
@ArquillianTest
class MistakesIT {

  /** The database says {@code --min 0}. */
  @Entity
  @Table(name = "article")
  public static class Disagreeing {
    @Id String code;

    @Escrowed(min = "1")
    int stock;
  }

  /** Not an entity. */
  public static class Form {
    @Escrowed int stock;
  }

  @ArquillianResource Deployer deployer;

  @Deployment(name = "bound", managed = false, testable = false)
  static WebArchive bound() {
    return application(Disagreeing.class, Fixtures.text("entities/persistence.xml"));
  }

  @Deployment(name = "customizer", managed = false, testable = false)
  static WebArchive customizer() {
    return application(Disagreeing.class, Fixtures.text("inside/persistence.xml"));
  }

  @Deployment(name = "misplaced", managed = false, testable = false)
  static WebArchive misplaced() {
    return application(Form.class, Fixtures.text("entities/persistence.xml"));
  }

  /** It has no bean, so nothing but the jar can have asked for the check. */
  private static WebArchive application(Class<?> type, String persistence) {
    String file = type.getName().replace('.', '/') + ".class";
    return ShrinkWrap.create(WebArchive.class)
        .addAsResource(file)
        .addAsResource(new StringAsset(persistence), "META-INF/persistence.xml")
        .addAsLibrary(Project.jarOf(Escrowed.class).toFile());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      bound      | Disagreeing.stock | it says --min 1, but article.stock has --min 0
      customizer | Disagreeing.stock | io.earmark.jpa.EscrowCustomizer
      misplaced  | Form.stock        | no persistence unit on EclipseLink has its class
      """)
  void theDeploymentFailsAndSaysWhy(String deployment, String member, String remedy) {
    assertThatThrownBy(() -> deployer.deploy(deployment))
        .hasMessageContainingAll("EM-306", member, remedy);
  }
}
