package io.earmark.architecture;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.sql.PreparedStatement;
import java.sql.Statement;
import java.time.Instant;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("io.earmark");

  private static final String[] RULES = {
    "io.earmark.internal.escrow",
    "io.earmark.internal.owner",
    "io.earmark.internal.batch",
    "io.earmark.internal.multiversion",
    "io.earmark.internal.predicate",
    "io.earmark.internal.program",
    "io.earmark.internal.condition",
    "io.earmark.internal.query"
  };

  @Test
  void dependenciesPointTowardTheApiAndTheCore() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .ensureAllClassesAreContainedInArchitecture()
        .layer("api")
        .definedBy(
            "io.earmark", "io.earmark.change", "io.earmark.multiversion", "io.earmark.bistate")
        .layer("core")
        .definedBy(
            "io.earmark.internal.[escrow|owner|batch|store|worker|config|engine|predicate|policy|role|row|outbox|reconcile|multiversion]")
        .layer("sql")
        .definedBy("io.earmark.internal.[sql|program|wire|condition|query]")
        .layer("device")
        .definedBy("io.earmark.device..")
        .layer("postgres")
        .definedBy("io.earmark.internal.postgres..")
        .layer("connector")
        .definedBy("io.earmark.connector..")
        .layer("application")
        .definedBy("io.earmark.cdi..", "io.earmark.jpa..", "io.earmark.json..")
        .layer("command")
        .definedBy("io.earmark.cli..")
        .whereLayer("api")
        .mayNotAccessAnyLayer()
        .whereLayer("core")
        .mayOnlyAccessLayers("api")
        .whereLayer("sql")
        .mayOnlyAccessLayers("api", "core")
        .whereLayer("postgres")
        .mayOnlyAccessLayers("api", "core", "sql")
        .whereLayer("connector")
        .mayOnlyAccessLayers("api", "core", "postgres")
        .whereLayer("application")
        .mayOnlyAccessLayers("api")
        .whereLayer("device")
        .mayOnlyAccessLayers("api", "core", "sql")
        .whereLayer("command")
        .mayOnlyAccessLayers("api", "core", "sql", "postgres")
        .check(PRODUCT);
  }

  @Test
  void theRulesKnowNoSqlThreadClockOrChance() {
    noClasses()
        .that()
        .resideInAnyPackage(RULES)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.sql..", "javax..", "jakarta..", "java.util.concurrent..")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(Thread.class, System.class)
        .orShould()
        .callMethod(Instant.class, "now")
        .orShould()
        .callMethod(UUID.class, "randomUUID")
        .check(PRODUCT);
  }

  @Test
  void onlyTheStoreRunsSql() {
    noClasses()
        .that()
        .resideOutsideOfPackages("io.earmark.internal.postgres..", "io.earmark.device.internal")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Statement.class, PreparedStatement.class)
        .check(PRODUCT);
  }

  @Test
  void onlyTheSqlModuleUsesTheParser() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.earmark.internal.sql")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("net.sf.jsqlparser..")
        .check(PRODUCT);
  }

  @Test
  void theRarNeedsNothingButTheJdkTheServerAndItsTwoLibraries() {
    classes()
        .that()
        .resideOutsideOfPackages("io.earmark.cli..", "io.earmark.jpa..", "io.earmark.device..")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(
            "io.earmark..",
            "java..",
            "javax..",
            "jakarta..",
            "org.jspecify..",
            "net.sf.jsqlparser..",
            "org.logicng..")
        .check(PRODUCT);
  }

  @Test
  void theInternalPackagesHaveNoCycle() {
    slices().matching("io.earmark.internal.(**)").should().beFreeOfCycles().check(PRODUCT);
  }
}
