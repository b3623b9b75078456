package io.earmark.jpa;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Earmark;
import io.earmark.RefusedException;
import io.earmark.jpa.internal.Checks;
import jakarta.persistence.AttributeConverter;
import jakarta.persistence.Convert;
import jakarta.persistence.Converter;
import jakarta.persistence.Embeddable;
import jakarta.persistence.Embedded;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.LockModeType;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OptimisticLockException;
import jakarta.persistence.SequenceGenerator;
import jakarta.persistence.Table;
import jakarta.persistence.Version;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Entities in multiversion tables. A withheld termination shows what did not go through SQL. */
class MultiversionTest {
  enum Kind {
    PLAIN,
    GOLD
  }

  @Embeddable
  static class Terms {
    LocalDate opened;
    LocalDateTime seen;
    OffsetDateTime signed;
    UUID token;
    boolean frozen;
    BigDecimal rate;
    Kind kind;
  }

  @Entity(name = "Account")
  @Table(name = "mv_account")
  @Multiversion
  static class Account {
    @Id String id;
    @Version int version;
    int balance;
    @ManyToOne Account partner;
    @Embedded Terms terms;
  }

  @Entity(name = "Seat")
  @Table(name = "mv_seat")
  @IdClass(Place.class)
  @Multiversion
  static class Seat {
    @Id String hall;
    @Id int number;
    int price;
  }

  @Entity(name = "Booking")
  @Table(name = "mv_booking")
  @Multiversion
  static class Booking {
    @Id
    @GeneratedValue(generator = "mv_next")
    @SequenceGenerator(name = "mv_next", allocationSize = 1)
    long id;

    @Convert(converter = Days.class)
    Duration stay;

    @ManyToOne Account account;
  }

  @Converter
  public static class Days implements AttributeConverter<Duration, Integer> {
    @Override
    public Integer convertToDatabaseColumn(Duration stay) {
      return Math.toIntExact(stay.toDays());
    }

    @Override
    public Duration convertToEntityAttribute(Integer days) {
      return Duration.ofDays(days);
    }
  }

  static class Place {
    String hall;
    int number;
  }

  static {
    Rig.DB.execute(
        """
        create table mv_account (id text primary key, version int, balance int check (balance >= 0),
          partner_id text references mv_account, opened date, seen timestamp, signed timestamptz,
          token uuid, frozen boolean, rate numeric(5, 2), kind int);
        create table mv_seat (hall text, number int, price int, primary key (number, hall));
        create sequence mv_next;
        create table mv_booking (id bigint primary key, stay int, account_id text);
        select earmark.add_multiversion('mv_booking', 'many');
        select earmark.add_multiversion('mv_account', 'many');
        select earmark.add_multiversion('mv_seat', 'many')""");
  }

  private static final Rig RIG =
      new Rig(Account.class, Terms.class, Seat.class, Booking.class, Days.class);
  private static final Earmark EARMARK = Rig.FACTORY.open();

  private final String id = UUID.randomUUID().toString();
  private final List<UUID> withheld = new ArrayList<>();

  @BeforeEach
  void open() {
    Rig.DB.execute("insert into mv_account (id, version, balance) values ('" + id + "', 1, 100)");
  }

  @AfterEach
  void terminate() {
    withheld.forEach(EARMARK::terminate);
    Awaitility.await().until(() -> Rig.DB.number("select count(*) from earmark.mv_lock") == 0);
  }

  private void withhold(Rig.Steps steps) throws Exception {
    RIG.commit(
        em -> {
          steps.run(em);
          em.flush();
          withheld.add(EARMARK.withholdTermination());
        });
  }

  private static Account account(String id) {
    Account account = new Account();
    account.id = id;
    return account;
  }

  private long stored() {
    return Rig.DB.number("select sum(balance) from mv_account where id like '" + id + "%'");
  }

  private int balance() throws Exception {
    return RIG.get(em -> em.find(Account.class, id).balance);
  }

  @Test
  void everyWayToReadSeesACommittedVersionThatTheTableLacks() throws Exception {
    withhold(em -> em.find(Account.class, id).balance = 70);

    assertThat(stored()).isEqualTo(100);
    String where = " from Account a where a.balance = 100 and a.id = '" + id + "'";
    for (Rig.Work<Object> read :
        List.<Rig.Work<Object>>of(
            em -> em.find(Account.class, id),
            em -> em.find(Account.class, id, LockModeType.PESSIMISTIC_WRITE),
            em -> em.getReference(Account.class, id),
            em -> em.createQuery("select a" + where).getSingleResult(),
            em -> ((Object[]) em.createQuery("select a, a.id" + where).getSingleResult())[0],
            em ->
                em.createQuery("select a from Account a left join fetch a.partner where a.id = :id")
                    .setParameter("id", id)
                    .getSingleResult(),
            em ->
                em.createNativeQuery(
                        "select * from mv_account where id = '" + id + "'", Account.class)
                    .getSingleResult())) {
      assertThat(((Account) RIG.get(read)).balance).isEqualTo(70);
    }
  }

  @Test
  void newEntitiesInACycleAreFoundByKeyAndRelationBeforeTheirTermination() throws Exception {
    Account one = account(id + "1");
    one.balance = 5;
    one.partner = account(id + "2");
    one.partner.partner = one;
    withhold(em -> List.of(one, one.partner).forEach(em::persist));

    assertThat(stored()).isEqualTo(100);
    RIG.commit(
        em -> {
          Account two = em.find(Account.class, id + "2");
          assertThat(two.partner.balance).isEqualTo(5);
          assertThat(two.partner.partner).isSameAs(two);
          em.remove(two.partner);
          em.remove(two);
        });
    RIG.commit(em -> assertThat(em.find(Account.class, id + "1")).isNull());
  }

  @Test
  void aQueryDropsARowWhoseDeletionIsCommitted() throws Exception {
    withhold(em -> em.remove(em.find(Account.class, id)));

    assertThat(stored()).isEqualTo(100);
    RIG.commit(
        em ->
            assertThat(
                    em.createQuery(
                            "select a from Account a where a.id like '" + id + "'", Account.class)
                        .getResultList())
                .isEmpty());
  }

  @Test
  void eachTypeComesBackFromAVersionAndFromTheTable() throws Exception {
    Terms terms = new Terms();
    terms.opened = LocalDate.parse("2024-02-29");
    terms.seen = LocalDateTime.parse("2024-02-29T10:00");
    terms.signed = OffsetDateTime.parse("2024-02-29T10:00:01.5Z");
    terms.token = UUID.randomUUID();
    terms.frozen = true;
    terms.rate = new BigDecimal("1.25");
    terms.kind = Kind.GOLD;
    withhold(em -> em.find(Account.class, id).terms = terms);

    Rig.Steps same =
        em ->
            assertThat(em.find(Account.class, id).terms)
                .usingRecursiveComparison()
                .isEqualTo(terms);
    RIG.commit(same);
    terminate();
    withheld.clear();
    RIG.commit(same);
  }

  @Test
  void aMergeBuildsOnTheCommittedVersionAndRefusesAStaleCopy() throws Exception {
    Account stale = RIG.get(em -> em.find(Account.class, id));
    withhold(em -> em.find(Account.class, id).balance = 70);
    Account fresh = RIG.get(em -> em.find(Account.class, id));
    fresh.balance = 60;

    assertThatThrownBy(() -> RIG.commit(em -> em.merge(stale)))
        .isInstanceOf(OptimisticLockException.class);
    RIG.commit(em -> em.merge(fresh));
    assertThat(balance()).isEqualTo(60);
  }

  @Test
  void aNewEntityIsMergedWithAnIdFromASequenceAndAConvertedValue() throws Exception {
    Booking booking = new Booking();
    booking.stay = Duration.ofDays(3);
    booking.account = RIG.get(em -> em.find(Account.class, id));
    long key = RIG.get(em -> em.merge(booking)).id;

    Booking found = RIG.get(em -> em.find(Booking.class, key));
    assertThat(found.stay).isEqualTo(Duration.ofDays(3));
    assertThat(found.account.balance).isEqualTo(100);
  }

  @Test
  void anOlderWriterLosesToAYoungerOne() throws Exception {
    assertThatThrownBy(
            () ->
                RIG.commit(
                    em -> {
                      em.find(Account.class, id).balance -= 1;
                      RIG.commit(other -> other.find(Account.class, id).balance -= 2);
                      Checks.onReturn(Rig.REGISTRY);
                    }))
        .isInstanceOf(RefusedException.class)
        .hasMessageStartingWith("EM-111");
    assertThat(balance()).isEqualTo(98);
  }

  @Test
  void anEntityFromAnEarlierTransactionIsWrittenOnlyIfItsRowIsUnchanged() throws Exception {
    Seat seat = new Seat();
    seat.hall = id;
    seat.number = 7;
    RIG.commit(em -> em.persist(seat));
    Place place = new Place();
    place.hall = id;
    place.number = 7;
    try (var extended = RIG.unit.createEntityManager()) {
      Seat held = extended.find(Seat.class, place);
      RIG.commit(em -> em.find(Seat.class, place).price += 5);
      Rig.Steps raise =
          em -> {
            extended.joinTransaction();
            held.price += 1;
            extended.flush();
          };
      extended.refresh(held);
      RIG.commit(raise);
      RIG.commit(em -> em.find(Seat.class, place).price += 5);

      assertThatThrownBy(() -> RIG.commit(raise)).isInstanceOf(OptimisticLockException.class);
    }
    RIG.commit(em -> assertThat(em.find(Seat.class, place).price).isEqualTo(11));
  }

  @Test
  void aQueryNeitherWritesNorLocksBySql() {
    for (Rig.Steps steps :
        List.<Rig.Steps>of(
            em -> em.createQuery("update Account a set a.balance = 0").executeUpdate(),
            em -> em.createQuery("delete from Account a").executeUpdate(),
            em ->
                em.createQuery("select a from Account a")
                    .setLockMode(LockModeType.PESSIMISTIC_WRITE)
                    .getResultList())) {
      assertThatThrownBy(() -> RIG.commit(steps)).hasStackTraceContaining("EM-306");
    }
    assertThat(stored()).isEqualTo(100);
  }
}
