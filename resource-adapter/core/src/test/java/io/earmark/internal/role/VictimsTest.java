package io.earmark.internal.role;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class VictimsTest {
  private static final int OWNERS = 8;

  private static UUID owner(int number) {
    return new UUID(0, number);
  }

  @Property(tries = 2000, seed = "2009")
  void theVictimsAreEnoughAndNoFewerWouldBe(@ForAll Random random) {
    List<Victims.Need> needs =
        Stream.generate(() -> need(random)).limit(1 + random.nextInt(3)).toList();
    Optional<Integer> fewest =
        IntStream.range(0, 1 << OWNERS)
            .filter(set -> meets(needs, id -> (set >> id.getLeastSignificantBits() & 1) == 1))
            .mapToObj(Integer::bitCount)
            .min(Comparator.naturalOrder());

    Optional<Set<UUID>> victims = Victims.choose(needs);

    assertThat(victims.map(Set::size)).isEqualTo(fewest);
    victims.ifPresent(chosen -> assertThat(meets(needs, chosen::contains)).isTrue());
  }

  @Test
  void ofThoseWhoWouldEachDoTheSmallestIsTaken() {
    List<Victims.Part> parts =
        Stream.of(9, 1, 3, 5)
            .map(n -> new Victims.Part(new BigDecimal(n), Set.of(owner(n))))
            .toList();

    assertThat(Victims.choose(List.of(new Victims.Need(new BigDecimal(2), parts))))
        .contains(Set.of(owner(3)));
  }

  @Test
  void noRequestTakesMoreThanTheLimit() {
    List<Victims.Part> parts =
        IntStream.rangeClosed(0, Victims.MAX)
            .mapToObj(n -> new Victims.Part(BigDecimal.ONE, Set.of(owner(n))))
            .toList();

    assertThat(Victims.choose(List.of(new Victims.Need(new BigDecimal(Victims.MAX), parts))))
        .isPresent();
    assertThat(Victims.choose(List.of(new Victims.Need(new BigDecimal(Victims.MAX + 1), parts))))
        .isEmpty();
  }

  private static Victims.Need need(Random random) {
    List<Victims.Part> parts = new ArrayList<>();
    for (int n = 1 + random.nextInt(7); n > 0; n--) {
      Set<UUID> owners =
          random
              .ints(random.nextInt(4) == 0 ? 2 : 1, 0, OWNERS)
              .mapToObj(VictimsTest::owner)
              .collect(Collectors.toSet());
      parts.add(new Victims.Part(new BigDecimal(1 + random.nextInt(6)), owners));
    }
    return new Victims.Need(new BigDecimal(1 + random.nextInt(10)), parts);
  }

  private static boolean meets(List<Victims.Need> needs, Predicate<UUID> ended) {
    return needs.stream()
        .allMatch(
            need ->
                need.lack().intValue()
                    <= need.parts().stream()
                        .filter(part -> part.owners().stream().allMatch(ended))
                        .mapToInt(part -> part.amount().intValue())
                        .sum());
  }
}
