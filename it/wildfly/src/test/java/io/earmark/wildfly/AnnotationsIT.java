package io.earmark.wildfly;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.container.annotations.AnnotationFlows;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The method annotations on WildFly. */
@EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
class AnnotationsIT extends AnnotationFlows {

  private static Database database;
  private static WildFly wildfly;

  AnnotationsIT() {
    super(wildfly, database);
  }

  @BeforeAll
  static void start() {
    database = Shop.install(Postgres.shared().createDatabase());
    install(database);
    wildfly = new WildFly("annotations", database);
    wildfly.add(WildFly.withShopsDescriptors(sound()), "shop.war");
    wildfly.add(WildFly.withShopsDescriptors(faulty()), "faulty.war");
    wildfly.start();
    assertThat(wildfly.serves("shop")).as("the sound application has started").isTrue();
  }

  @AfterAll
  static void stop() {
    if (wildfly != null) {
      wildfly.close();
    }
  }

  @Override
  protected boolean faultyHasStarted() {
    return wildfly.serves("faulty");
  }
}
