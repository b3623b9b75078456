package io.earmark.faults.databases;

import static io.earmark.faults.overload.Stock.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.EarmarkException;
import io.earmark.EarmarkFactory;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Router;
import io.earmark.Routing;
import io.earmark.internal.escrow.KeyType;
import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.CharBuffer;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Where keys go. Users' rows lie there, so no answer in this test may ever change. */
class RoutingTest {

  private static final EarmarkFactory UNUSED = () -> null;
  private static final Instant MOMENT = Instant.parse("2030-01-31T09:30:00Z");
  private static final String ID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11";

  private static final List<Object> SPELLINGS =
      List.of(
          1,
          1L,
          (short) 1,
          (byte) 1,
          1.0,
          1f,
          BigInteger.ONE,
          new BigDecimal("1.00"),
          "1",
          "01",
          "+1",
          "1.",
          "1e0",
          "10E-1",
          "\u0661",
          '1',
          "1 ",
          " 1",
          0,
          -0.0,
          "-0",
          "0.00",
          1e10,
          10_000_000_000L,
          "0.50",
          .5,
          "-.5",
          "mug",
          "mug  ",
          "MUG",
          CharBuffer.wrap("mug"),
          "",
          " ",
          "e",
          "1e9999",
          "1e9999 ",
          UUID.fromString(ID),
          ID,
          "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11",
          true,
          "true",
          "TRUE",
          false,
          "False",
          LocalDate.of(2030, 1, 31),
          "2030-01-31",
          "+02030-01-31",
          "2030-02-31",
          java.sql.Date.valueOf("2030-01-31"),
          LocalDateTime.of(2030, 1, 31, 9, 30),
          "2030-01-31 09:30",
          "2030-01-31t09:30:00.000",
          Timestamp.valueOf("2030-01-31 09:30:00"),
          "2030-01-31T09:30:00.5",
          "2030-01-31 09:30:00.500",
          MOMENT,
          MOMENT.atZone(ZoneId.of("Asia/Tokyo")),
          OffsetDateTime.parse("2030-01-31T04:30-05:00"),
          "2030-01-31 10:30:00+01:00",
          "2030-01-31T10:30+01",
          "2030-01-31t09:30z");

  private static List<String> seenByTheRouting(Object key) {
    List<String> seen = new ArrayList<>();
    Routing spy =
        parts -> {
          seen.addAll(parts);
          return "only";
        };
    Router.over(Map.of("only", UNUSED), spy).databaseOf(key);
    return seen;
  }

  @ParameterizedTest
  @EnumSource
  void keysThatTheStoreTakesAsEqualLookAlikeToARouting(KeyType type) {
    PrimaryKey key = new PrimaryKey("t", List.of("id"), List.of(type));
    Map<String, List<String>> byStoredForm = new HashMap<>();
    int repeats = 0;
    for (Object spelling : SPELLINGS) {
      String stored;
      try {
        stored = key.spell(Key.of(spelling));
      } catch (EarmarkException notOfThisType) {
        continue;
      }
      List<String> first = byStoredForm.putIfAbsent(stored, seenByTheRouting(spelling));
      if (first != null) {
        assertThat(seenByTheRouting(spelling)).as("%s", spelling).isEqualTo(first);
        repeats++;
      }
    }
    assertThat(repeats).isPositive();
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          # given,                               seen
          'MUG  ',                               MUG
          ' mug',                                ' mug'
          007,                                   7
          1.50,                                  1.5
          1E3,                                   1000
          1e9999,                                1e9999
          1-2,                                   1-2
          TRUE,                                  true
          A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11,  a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11
          2030-01-31,                            2030-01-31
          2030-01-31 to let,                     2030-01-31 to let
          2030-01-31 09:30,                      2030-01-31T09:30:00
          2030-01-31T09:30:00.500+01:00,         2030-01-31T08:30:00.5Z
          """)
  void eachPartHasOneForm(String given, String seen) {
    assertThat(seenByTheRouting(Key.of("x", given))).containsExactly("x", seen);
  }

  /** The query is the one in the manual. */
  @Test
  void hashedRoutingIsTheDocumentedFunctionAsPostgresComputesIt() {
    Database db = new Database(Postgres.shared().port(), "postgres");
    List<String> expected =
        db.strings(
            """
            select (select name from unnest('{east,west,north}'::text[]) name
                    order by sha256(convert_to(name, 'UTF8') || '\\x00'::bytea || convert_to(id::text, 'UTF8')) desc
                    limit 1)
            from generate_series(1, 500) id order by id""");

    assertThat(places(500, "east", "west", "north")).isEqualTo(expected);
    assertThat(places(500, "north", "east", "west")).isEqualTo(expected);
  }

  @Test
  void theHashOfACompositeKeyHasAZeroByteBeforeEachPart() {
    Database db = new Database(Postgres.shared().port(), "postgres");
    Routing routing = Routing.hashed("east", "west");

    assertThat(IntStream.rangeClosed(1, 50).mapToObj(n -> routing.databaseOf(List.of("é", "" + n))))
        .isEqualTo(
            db.strings(
                """
                select (select name from unnest('{east,west}'::text[]) name
                        order by sha256(name::bytea || '\\x00c3a900'::bytea || id::text::bytea) desc limit 1)
                from generate_series(1, 50) id order by id"""));
  }

  @Test
  void aNewDatabaseTakesItsShareAndNoOtherKeyMoves() {
    List<String> before = places(3000, "east", "west");
    List<String> after = places(3000, "east", "west", "north");

    for (int i = 0; i < before.size(); i++) {
      assertThat(after.get(i)).isIn(before.get(i), "north");
    }
    for (String name : List.of("east", "west", "north")) {
      assertThat(Collections.frequency(after, name)).isBetween(900, 1100);
    }
  }

  private static List<String> places(int keys, String... names) {
    Map<String, EarmarkFactory> factories = new HashMap<>();
    List.of(names).forEach(name -> factories.put(name, UNUSED));
    Router router = Router.over(factories, Routing.hashed(names));
    return IntStream.rangeClosed(1, keys).mapToObj(router::databaseOf).toList();
  }

  @Test
  void whatIsNoKeyIsRefused() {
    for (Object bad : new Object[] {null, new byte[] {1}, List.of(1), Double.NaN, Key.of()}) {
      assertFails(ErrorCode.BAD_KEY, () -> seenByTheRouting(bad));
    }
  }

  @Test
  void aMistakeInTheSetUpIsNamed() {
    Map<String, EarmarkFactory> east = Map.of("east", UNUSED);

    assertThatThrownBy(() -> Router.over(east, Routing.hashed("east", "wset")))
        .hasMessageContainingAll("EM-304", "wset", "[east]");
    assertThatThrownBy(() -> Router.over(east, key -> null).databaseOf(1))
        .hasMessageContainingAll("EM-304", "null");
    assertFails(ErrorCode.BAD_CONFIGURATION, () -> Router.over(Map.of(), key -> "east"));
    assertFails(
        ErrorCode.BAD_CONFIGURATION,
        () -> Router.over(Collections.singletonMap("east", null), key -> "east"));
    assertFails(ErrorCode.BAD_CONFIGURATION, Routing::hashed);
    assertFails(ErrorCode.BAD_CONFIGURATION, () -> Routing.hashed("east", "east"));
  }
}
