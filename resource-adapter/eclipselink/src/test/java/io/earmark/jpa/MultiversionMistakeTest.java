package io.earmark.jpa;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.jpa.internal.Checks;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Inheritance;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.OneToMany;
import jakarta.persistence.SecondaryTable;
import jakarta.persistence.Table;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a multiversion entity cannot be, it is told at deployment. */
class MultiversionMistakeTest {
  @MappedSuperclass
  static class Keyed {
    @Id int id;
  }

  @Entity(name = "Ordinary")
  @Table(name = "mv_none")
  @Multiversion
  static class Ordinary extends Keyed {}

  @Entity(name = "OtherKey")
  @Table(name = "mv_bin")
  @Multiversion
  static class OtherKey extends Keyed {
    @Id int n;
  }

  @Entity(name = "Split")
  @Table(name = "mv_bin")
  @SecondaryTable(name = "more")
  @Multiversion
  static class Split extends Keyed {}

  @Entity(name = "Collecting")
  @Table(name = "mv_bin")
  @Multiversion
  static class Collecting extends Keyed {
    @ElementCollection List<String> tags;
  }

  @Entity(name = "Parent")
  @Table(name = "mv_bin")
  @Multiversion
  static class Parent extends Keyed {
    @ManyToOne Parent up;

    @OneToMany(mappedBy = "up")
    List<Parent> down;
  }

  @Entity(name = "Mixed")
  @Table(name = "mv_bin")
  @Multiversion
  static class Mixed extends Keyed {
    @Escrowed int n;
  }

  @Entity(name = "Binary")
  @Table(name = "mv_bin")
  @Multiversion
  static class Binary extends Keyed {
    byte[] n;
  }

  @Entity(name = "Root")
  @Table(name = "mv_bin")
  @Inheritance
  @Multiversion
  static class Root extends Keyed {}

  @Entity(name = "Counted")
  @Table(name = "mv_bin")
  @Multiversion
  static class Counted {
    @Id
    @GeneratedValue(strategy = GenerationType.IDENTITY)
    int id;
  }

  static {
    Rig.DB.execute(
        """
        create table mv_none (id int primary key);
        create table mv_bin (id int primary key, n int);
        select earmark.add_multiversion('mv_bin', 'two')""");
  }

  @ParameterizedTest
  @CsvSource({
    "Ordinary, --multiversion",
    "OtherKey, Make them agree",
    "Split, secondary table",
    "Collecting, element collection",
    "Parent, does not reach it by its key",
    "Mixed, @Escrowed field",
    "Binary, a version cannot hold",
    "Root, entity hierarchy",
    "Counted, Use a sequence"
  })
  void aMistakeNamesItsClassAndRemedy(String entity, String remedy) throws Exception {
    try (EntityManagerFactory unit =
        Rig.create(Map.of(), Class.forName(getClass().getName() + "$" + entity))) {
      assertThatThrownBy(Checks::atDeployment).hasMessageContainingAll("EM-306", entity, remedy);
      assertThatThrownBy(unit::createEntityManager).hasStackTraceContaining(remedy);
    }
  }

  @Test
  void anAnnotationThatWouldHaveNoEffectIsRefused() {
    assertThatThrownBy(() -> Checks.atDeployment(Ordinary.class))
        .hasMessageContainingAll("EM-306", "whose provider is EclipseLink");
    try (EntityManagerFactory unit =
        Rig.create(Map.of("eclipselink.session.customizer", ""), Ordinary.class)) {
      assertThatThrownBy(Checks::atDeployment)
          .hasMessageContainingAll("EM-306", "EscrowCustomizer");
    }
  }
}
