package io.earmark.bench;

import io.earmark.bench.Row.Figure;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Who runs when: rehearsals of each contender, then each in order, then each in reverse.
 *
 * <p>The rehearsals load and compile the code, and find each contender's best pool size. The
 * mirrored order gives everyone the same average place if the machine drifts.
 *
 * @param rehearsal how long each is tried with one pool size
 * @param warmUp how long the load runs on fresh tables before the window opens
 * @param window how long each of the two measurements lasts
 * @param pools the sizes to try, from the smallest
 */
record Schedule(Duration rehearsal, Duration warmUp, Duration window, List<Integer> pools) {

  /** One contender's figures. */
  record Standing(Score score, Workload workload, int pool, List<Figure> costs) implements Row {
    @Override
    public String contender() {
      return score.contender();
    }

    @Override
    public List<Figure> figures() {
      List<Figure> all = new ArrayList<>();
      all.add(new Figure("clients", "clients", 0, workload.clients()));
      all.add(new Figure("items", "items", 0, workload.items()));
      all.add(new Figure("pool", "pool", 0, pool));
      all.addAll(score.figures());
      all.addAll(costs);
      return all;
    }
  }

  /** A contender in one trial. */
  private static final class Heat {
    final Trial trial;
    final Contender.Named named;
    final List<Tally> tallies = new ArrayList<>();
    Costs costs = Costs.NONE;
    int pool;

    Heat(Trial trial, Contender.Named named) {
      this.trial = trial;
      this.named = named;
    }
  }

  List<Standing> run(List<Trial> trials, List<Contender.Named> contenders, PrintWriter progress) {
    List<Heat> heats = new ArrayList<>();
    for (Trial trial : trials) {
      progress.println(trial.conditions());
      for (Contender.Named named : contenders) {
        Heat heat = new Heat(trial, named);
        heat.pool = rehearse(heat, progress);
        heats.add(heat);
      }
    }
    progress.printf(
        "Each is measured twice for %s s, on fresh tables, after a warm-up of %s s.%n",
        window.toSeconds(), warmUp.toSeconds());
    heats.forEach(heat -> measure(heat, progress));
    for (int i = heats.size() - 1; i >= 0; i--) {
      measure(heats.get(i), progress);
    }
    return heats.stream().map(this::standing).toList();
  }

  private int rehearse(Heat heat, PrintWriter progress) {
    int clients = heat.trial.workload().clients();
    List<Integer> sizes =
        heat.named.pooled()
            ? pools.stream().map(size -> Math.min(size, clients)).distinct().toList()
            : List.of(0);
    int best = sizes.get(sizes.size() - 1);
    long most = -1;
    for (int size : rehearsal.isZero() ? List.<Integer>of() : sizes) {
      long orders =
          heat.trial.run(heat.named, size, rehearsal.dividedBy(2), rehearsal).tally().measured();
      progress.printf(
          "%s: rehearsing with a pool of %s: %s orders%n", heat.named.name(), size, orders);
      if (orders > most) {
        most = orders;
        best = size;
      }
    }
    return best;
  }

  private void measure(Heat heat, PrintWriter progress) {
    Trial.Result result = heat.trial.run(heat.named, heat.pool, warmUp, window);
    progress.printf(
        Locale.ROOT,
        "%s: %.1f a second; the books balance after %d orders, and settled in %d ms%n",
        heat.named.name(),
        result.tally().measured() * 1e9 / window.toNanos(),
        result.tally().committed(),
        result.settling().toMillis());
    heat.tallies.add(result.tally());
    heat.costs = heat.costs.plus(result.costs());
  }

  private Standing standing(Heat heat) {
    return new Standing(
        Score.of(heat.named.name(), heat.tallies, window),
        heat.trial.workload(),
        heat.pool,
        heat.costs.per(heat.tallies.stream().mapToLong(Tally::committed).sum()));
  }
}
