package io.earmark.container.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.container.Fixtures;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

/** The method annotations on Liberty. */
class AnnotationsIT extends AnnotationFlows {

  private static Database stock;
  private static Liberty liberty;

  AnnotationsIT() {
    super(liberty, stock);
  }

  @BeforeAll
  static void start() {
    stock = Shop.install(Postgres.shared().createDatabase());
    install(stock);
    liberty = new Liberty("annotations", stock);
    Fixtures.dropIn(liberty, "annotations/server.xml");
    Fixtures.export(liberty, sound(), Shop.LOCATION);
    Fixtures.export(liberty, faulty(), "apps/faulty.war");
    liberty.start();
    liberty.awaitLog("CWWKZ000[124][IE].* (shop|faulty)\\b", 2);
    assertThat(liberty.count(Shop.STARTED)).as("the sound application has started").isOne();
  }

  @AfterAll
  static void stop() {
    if (liberty != null) {
      liberty.close();
    }
  }

  @Override
  protected boolean faultyHasStarted() {
    return liberty.count("CWWKZ0001I.* faulty ") > 0;
  }
}
