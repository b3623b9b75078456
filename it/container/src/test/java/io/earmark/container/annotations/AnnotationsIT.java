package io.earmark.container.annotations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.cdi.Quota;
import io.earmark.container.Fixtures;
import io.earmark.container.annotations.faulty.Careless;
import io.earmark.container.annotations.faulty.Plain;
import io.earmark.container.annotations.faulty.Sealed;
import io.earmark.container.annotations.faulty.Shelved;
import io.earmark.container.annotations.faulty.Stray;
import io.earmark.container.annotations.sound.Till;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.Project;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.regex.Pattern;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.importer.ExplodedImporter;
import org.jboss.shrinkwrap.api.spec.JavaArchive;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
