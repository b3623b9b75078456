package io.earmark.simulator.schedule;

import java.util.List;
import java.util.SplittableRandom;

/** The one source of chance in a run. */
public final class Dice {
  private final SplittableRandom random;

  public Dice(long seed) {
    random = new SplittableRandom(seed);
  }

  public boolean chance(double probability) {
    return probability > 0 && random.nextDouble() < probability;
  }

  public long any() {
    return random.nextLong();
  }

  public long below(long bound) {
    return random.nextLong(bound);
  }

  /** Both ends included. */
  public int between(int least, int most) {
    return random.nextInt(least, most + 1);
  }

  /** Each order of magnitude between the two is as likely as any other. */
  public long scaled(long least, long most) {
    return (long) (least * StrictMath.pow((double) most / least, random.nextDouble()));
  }

  public <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
