package io.earmark.jpa;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.jpa.internal.Checks;
import jakarta.persistence.AttributeOverride;
import jakarta.persistence.Column;
import jakarta.persistence.Embeddable;
import jakarta.persistence.Embedded;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.Inheritance;
import jakarta.persistence.InheritanceType;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.PrimaryKeyJoinColumn;
import jakarta.persistence.Table;
import jakarta.persistence.Version;
import java.io.Serializable;
import java.math.BigInteger;
import java.time.LocalDate;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** One life, from persist to merge, under each way to map a field. */
class MappingTest {

  interface Counted {
    void add(int amount);
  }

  @MappedSuperclass
  abstract static class Stocked implements Counted {
    @Escrowed long n;
    @Version int version;

    @Override
    public void add(int amount) {
      n += amount;
    }
  }

  @Entity(name = "ByProperty")
  static class ByProperty implements Counted {
    private int id = 1;
    private short amount;

    @Id
    public int getId() {
      return id;
    }

    public void setId(int id) {
      this.id = id;
    }

    @Escrowed
    public short getN() {
      return amount;
    }

    public void setN(short n) {
      amount = n;
    }

    @Override
    public void add(int more) {
      amount = (short) (amount + more);
    }
  }

  @Entity(name = "Generated")
  @Table(schema = "other", name = "\"Odd Name\"")
  static class Generated extends Stocked {
    @Id
    @GeneratedValue(strategy = GenerationType.IDENTITY)
    Long id;
  }

  @Embeddable
  public static class Place implements Serializable {
    String bin = "A";
    LocalDate day = LocalDate.of(2030, 1, 2);
  }

  @Entity(name = "WithEmbeddedId")
  static class WithEmbeddedId extends Stocked {
    @EmbeddedId Place place = new Place();
  }

  public static class Pair implements Serializable {
    String a;
    String b;
  }

  @Entity(name = "WithIdClass")
  @IdClass(Pair.class)
  static class WithIdClass extends Stocked {
    @Id String a = "x";
    @Id String b = "y";
  }

  @Entity(name = "Single")
  static class Single extends Stocked {
    @Id int id = 1;
  }

  @Entity(name = "SingleChild")
  static class SingleChild extends Single {}

  @Entity(name = "Joined")
  @Inheritance(strategy = InheritanceType.JOINED)
  static class Joined {
    @Id int id = 1;
    @Version int version;
  }

  @Entity(name = "JoinedChild")
  @PrimaryKeyJoinColumn(name = "parent")
  static class JoinedChild extends Joined implements Counted {
    @Escrowed BigInteger n = BigInteger.ZERO;

    @Override
    public void add(int amount) {
      n = n.add(BigInteger.valueOf(amount));
    }
  }

  @Entity(name = "PerClass")
  @Inheritance(strategy = InheritanceType.TABLE_PER_CLASS)
  static class PerClass extends Stocked {
    @Id int id = 1;
  }

  @Entity(name = "PerClassChild")
  static class PerClassChild extends PerClass {}

  @Embeddable
  static class Gauge {
    @Escrowed int amount;
  }

  @Embeddable
  static class Shelf {
    @Embedded Gauge gauge = new Gauge();
  }

  @Entity(name = "Embedding")
  static class Embedding implements Counted {
    @Id int id = 1;
    @Version int version;

    @Embedded
    @AttributeOverride(name = "amount", column = @Column(name = "n"))
    Gauge gauge = new Gauge();

    @Embedded Gauge spare = new Gauge();

    @Override
    public void add(int amount) {
      Gauge replacement = new Gauge();
      replacement.amount = gauge.amount + amount;
      gauge = replacement;
    }
  }

  @Entity(name = "Nesting")
  static class Nesting implements Counted {
    @Id int id = 1;
    @Version int version;

    @Embedded
    @AttributeOverride(name = "gauge.amount", column = @Column(name = "n"))
    Shelf shelf = new Shelf();

    @Override
    public void add(int amount) {
      shelf.gauge.amount += amount;
    }
  }

  private static Rig rig;

  @BeforeAll
  static void deploy() {
    Rig.DB.execute(
        """
        create schema other;
        create table byproperty (id int primary key, n smallint, version int default 1);
        create table other."Odd Name" (id bigserial primary key, n bigint, version int);
        create table withembeddedid (bin text, day date, n bigint, version int, primary key (day, bin));
        create table withidclass (a text, b text, n bigint, version int, primary key (b, a));
        create table single (id int primary key, dtype text, n bigint, version int);
        create table joined (id int primary key, dtype text, version int);
        create table joinedchild (parent int primary key references joined, n numeric(20));
        create table perclass (id int primary key, n bigint, version int);
        create table perclasschild (id int primary key, n bigint, version int);
        create table embedding (id int primary key, n int, amount int, version int);
        create table nesting (id int primary key, n int, version int);
        select earmark.add_column('embedding.amount');
        select earmark.add_column(t || '.n', min => '0') from unnest(array['byproperty', 'other."Odd Name"',
          'withembeddedid', 'withidclass', 'single', 'joinedchild', 'perclass', 'perclasschild', 'embedding', 'nesting']) t""");
    Class<?>[] classes =
        Stream.of(MappingTest.class.getDeclaredClasses())
            .filter(type -> type.getAnnotations().length > 0)
            .toArray(Class<?>[]::new);
    try (EntityManagerFactory unused = Rig.create(Map.of(), classes)) {
      Checks.atDeployment();
    }
    rig = new Rig(classes);
  }

  @AfterAll
  static void undeploy() {
    rig.unit.close();
  }

  static Stream<Arguments> mappings() {
    return Stream.of(
        Arguments.of(new ByProperty(), "byproperty"),
        Arguments.of(new Generated(), "other.\"Odd Name\""),
        Arguments.of(new WithEmbeddedId(), "withembeddedid"),
        Arguments.of(new WithIdClass(), "withidclass"),
        Arguments.of(new SingleChild(), "single"),
        Arguments.of(new JoinedChild(), "joined, joinedchild"),
        Arguments.of(new PerClassChild(), "perclasschild"),
        Arguments.of(new Embedding(), "embedding"),
        Arguments.of(new Nesting(), "nesting"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("mappings")
  void everyChangeCountsOnceAndNoneRaisesTheVersion(Counted entity, String tables)
      throws Exception {
    rig.commit(
        em -> {
          entity.add(100);
          em.persist(entity);
          em.flush();
          entity.add(-1);
        });
    Object id = rig.unit.getPersistenceUnitUtil().getIdentifier(entity);
    rig.commit(
        em -> {
          Counted managed = em.find(entity.getClass(), id);
          rig.commit(other -> other.find(entity.getClass(), id).add(-2));
          managed.add(-4);
          em.flush();
          em.refresh(managed);
          managed.add(-8);
        });
    entity.add(-16);
    rig.commit(em -> em.merge(entity));
    assertThat(Rig.settled("select n || ' ' || version from " + tables)).isEqualTo("69 1");
  }
}
