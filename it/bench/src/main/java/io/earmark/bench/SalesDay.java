package io.earmark.bench;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;

/**
 * What happens in twelve hours, drawn as in section 6 of Preguiça, Martins, Cunha and Domingos
 * (2003).
 *
 * @param forecasts how much each device is expected to sell
 * @param events in the order of their times
 */
record SalesDay(List<Double> forecasts, List<Event> events) {

  static final double MINUTES = 12 * 60;

  /** The device that stands for the server in an event. */
  static final int SERVER = -1;

  enum Kind {
    ORDER,
    DOWN,
    UP
  }

  record Event(double minute, int device, Kind kind, int quantity) {}

  /**
   * Draws one.
   *
   * @param expected the demand of all devices together
   * @param error a forecast's standard deviation, as a share of it
   * @param meanOrder the mean quantity, near enough
   */
  static SalesDay draw(
      Random random, int devices, double expected, double error, double meanOrder) {
    double[] weights = random.doubles(devices).toArray();
    double total = Arrays.stream(weights).sum();
    List<Double> forecasts =
        Arrays.stream(weights).mapToObj(weight -> expected * weight / total).toList();
    List<Event> events = new ArrayList<>();
    outages(random, SERVER, 6 * 60 - 1, 1, events);
    for (int device = 0; device < devices; device++) {
      outages(random, device, 120 - 36, 36, events);
      double demand = forecasts.get(device) * (1 + error * random.nextGaussian());
      double gap = MINUTES * meanOrder / demand;
      for (double minute = gap * random.nextExponential();
          demand > 0 && minute < MINUTES;
          minute += gap * random.nextExponential()) {
        events.add(
            new Event(
                minute,
                device,
                Kind.ORDER,
                (int) Math.round(0.5 + (meanOrder - 0.5) * random.nextExponential())));
      }
    }
    events.sort(Comparator.comparingDouble(Event::minute));
    return new SalesDay(forecasts, events);
  }

  private static void outages(
      Random random, int device, double meanUp, double meanDown, List<Event> events) {
    for (double minute = meanUp * random.nextExponential();
        minute < MINUTES;
        minute += meanUp * random.nextExponential()) {
      events.add(new Event(minute, device, Kind.DOWN, 0));
      minute += meanDown * random.nextExponential();
      events.add(new Event(Math.min(minute, MINUTES), device, Kind.UP, 0));
    }
  }

  /** What a system that never fails would sell of this stock. */
  int most(int stock) {
    int sold = 0;
    for (Event event : events) {
      sold += sold + event.quantity() <= stock ? event.quantity() : 0;
    }
    return sold;
  }
}
