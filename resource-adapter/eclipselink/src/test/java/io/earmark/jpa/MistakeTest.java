package io.earmark.jpa;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.EarmarkFactory;
import io.earmark.ErrorCode;
import io.earmark.jpa.internal.Checks;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.Table;
import jakarta.persistence.Transient;
import jakarta.persistence.Version;
import jakarta.persistence.spi.PersistenceUnitTransactionType;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.persistence.annotations.OptimisticLocking;
import org.eclipse.persistence.annotations.OptimisticLockingType;
import org.eclipse.persistence.annotations.ReadOnly;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An annotation that could not work stops the deployment, and also the unit's login. */
class MistakeTest {

  @MappedSuperclass
  static class Row {
    @Id int id;
  }

  static class Plain extends Row {
    @Escrowed int n;
  }

  @Embeddable
  static class Element {
    @Escrowed int n;
  }

  @Entity(name = "A")
  @Table(name = "bin")
  static class Inexact extends Row {
    @Escrowed double n;
  }

  @Entity(name = "B")
  @Table(name = "bin")
  static class Unstored extends Row {
    @Escrowed @Transient int n;
  }

  @Entity(name = "C")
  @Table(name = "bin")
  static class Versioned extends Row {
    @Escrowed @Version int n;
  }

  @Entity(name = "D")
  @Table(name = "bin")
  static class Ungoverned extends Row {
    @Escrowed(min = "0")
    int free;
  }

  @Entity(name = "E")
  @Table(name = "bin")
  static class Looser extends Row {
    @Escrowed(min = "-5")
    int n;
  }

  @Entity(name = "F")
  @Table(name = "bin")
  static class OtherColumn extends Row {
    @Escrowed(max = "free")
    int n;
  }

  @Entity(name = "G")
  @Table(name = "bin")
  static class TwoBounds extends Row {
    @Escrowed(min = "0", above = "-1")
    int n;
  }

  @Entity(name = "H")
  @Table(name = "bin")
  static class Coarse extends Row {
    @Escrowed long money;
  }

  @Entity(name = "I")
  @Table(name = "bin")
  static class OtherKey {
    @Id int free;
    @Escrowed int n;
  }

  @Entity(name = "J")
  @Table(name = "bin")
  static class Collecting extends Row {
    @ElementCollection List<Element> elements;
  }

  @Entity(name = "K")
  @Table(name = "bin")
  static class Inheriting extends Plain {}

  @Entity(name = "L")
  @Table(name = "bin")
  @ReadOnly
  static class Frozen extends Row {
    @Escrowed int n;
  }

  @Entity(name = "M")
  @Table(name = "bin")
  @OptimisticLocking(type = OptimisticLockingType.ALL_COLUMNS)
  static class Comparing extends Row {
    @Escrowed int n;
  }

  @Entity(name = "N")
  @Table(name = "bin")
  static class Storing extends Row {
    @Escrowed int n;
    Baseline baseline;
  }

  @Entity(name = "O")
  @Table(name = "bin")
  static class Right extends Row {
    @Escrowed(above = "-1", max = "room")
    int n;
  }

  @BeforeAll
  static void createTable() {
    Rig.DB.execute(
        """
        create table bin (id int primary key, n int, free int, room int, money numeric(9, 2));
        insert into bin values (1, 5, 0, 10, 0);
        select earmark.add_column('bin.n', min => '0', max => 'room');
        select earmark.add_column('bin.money')""");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      Inexact     | Inexact.n       | not an exact number
      Unstored    | Unstored.n      | no entity maps it
      Versioned   | Versioned.n     | an id or a version
      Ungoverned  | Ungoverned.free | earmark column add bin.free --min 0
      Looser      | Looser.n        | it says --min -5, but bin.n has
      OtherColumn | OtherColumn.n   | it says --max free
      TwoBounds   | TwoBounds.n     | two bounds on one side
      Coarse      | Coarse.money    | Make the field a BigDecimal
      OtherKey    | OtherKey.n      | the entity's id lacks id
      Collecting  | Element.n       | element collection
      Inheriting  | Plain.n         | no entity maps it
      Frozen      | Frozen.n        | read-only
      Comparing   | Comparing.n     | Use a @Version
      Storing     | Storing.n       | @Transient private Baseline baseline
      """)
  void aMistakeNamesItsMemberAndRemedy(String entity, String member, String remedy)
      throws Exception {
    assertRefused(
        Map.of(), Class.forName(MistakeTest.class.getName() + "$" + entity), member, remedy);
  }

  @Test
  void aResourceLocalUnitIsRefused() {
    assertRefused(
        Map.of("type", PersistenceUnitTransactionType.RESOURCE_LOCAL),
        Right.class,
        "Right.n",
        "resource-local");
  }

  @Test
  void aMissingAdapterIsRefused() {
    assertRefused(
        Map.of("earmark.factory", "eis/none"),
        Right.class,
        "Right.n",
        "no EarmarkFactory at eis/none");
  }

  @Test
  void aUnitWithoutTheCustomizerIsRefused() {
    try (EntityManagerFactory unit =
        Rig.create(Map.of("eclipselink.session.customizer", ""), Right.class)) {
      assertThatThrownBy(Checks::atDeployment)
          .hasMessageContainingAll("EM-306", "Right.n", "EscrowCustomizer");
    }
  }

  @Test
  void anAnnotationThatNoUnitOnEclipseLinkHasIsRefused() {
    assertThatThrownBy(() -> Checks.atDeployment(Right.class))
        .hasMessageContainingAll("EM-306", "Right.n", "whose provider is EclipseLink");
  }

  @Test
  void withTheDatabaseAwayTheCheckWaitsForTheFirstUse() {
    AtomicBoolean away = new AtomicBoolean(true);
    EarmarkFactory factory =
        () -> {
          Earmark real = Rig.FACTORY.open();
          return Rig.proxy(
              Earmark.class,
              (method, arguments) -> {
                if (away.get() && method.getName().equals("escrow")) {
                  throw new EarmarkException(ErrorCode.UNAVAILABLE, "The database is away.");
                }
                return method.invoke(real, arguments);
              });
        };
    Rig rig = new Rig(Map.of("earmark.factory", factory), Looser.class);
    try (EntityManagerFactory unit = rig.unit) {
      Checks.atDeployment();
      away.set(false);
      assertThatThrownBy(() -> rig.commit(em -> em.find(Looser.class, 1).n--))
          .hasStackTraceContaining("EM-306")
          .hasStackTraceContaining("--min -5");
    }
    assertThat(Rig.settled("select n from bin")).isEqualTo("5");
  }

  @Test
  void boundsAgreeHoweverTheyAreWritten() {
    try (EntityManagerFactory unit = Rig.create(Map.of(), Right.class)) {
      Checks.atDeployment(Right.class);
    }
  }

  private static void assertRefused(
      Map<String, Object> properties, Class<?> entity, String member, String remedy) {
    try (EntityManagerFactory unit = Rig.create(properties, entity)) {
      assertThatThrownBy(Checks::atDeployment).hasMessageContainingAll("EM-306", member, remedy);
      assertThatThrownBy(unit::createEntityManager)
          .hasStackTraceContaining("EM-306")
          .hasStackTraceContaining(remedy);
    }
  }
}
