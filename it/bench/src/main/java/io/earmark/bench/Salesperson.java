package io.earmark.bench;

import io.earmark.Reservation;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.device.internal.LocalDevice;
import io.earmark.device.internal.Uptime;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalDouble;
import java.util.UUID;
import java.util.function.Function;

/** One device through a {@link SalesDay}, and how it chooses what to keep reserved. */
final class Salesperson implements AutoCloseable {

  /**
   * It keeps what it expects to sell in so many minutes, or by the day's end, and some for a large
   * order.
   */
  private static final double HORIZON = 120;

  private static final double SPARE_ORDERS = 3;

  /** With no forecast, it starts as if it had had one order in so many minutes. */
  private static final double PRIOR_MINUTES = 30;

  private final Device device;
  private final OptionalDouble forecast;
  private final double meanOrder;
  private double minute;
  private double asked;
  private boolean reachable = true;

  boolean linked = true;
  int guaranteed;
  int atOnce;

  Salesperson(
      Path file,
      Function<UUID, io.earmark.internal.wire.Protocol> link,
      OptionalDouble forecast,
      double meanOrder) {
    this.forecast = forecast;
    this.meanOrder = meanOrder;
    device =
        LocalDevice.open(
            file,
            link,
            () -> new Uptime.Reading("day", (long) (minute * 60_000), 0),
            LocalDevice.Options.DEFAULT);
    device.lease(Duration.ofHours(13));
    device.reserve(
        Reservation.valueUse("product.price", "BLUE"), Reservation.sharedSlot("orders", "true"));
    plan();
    device.sync();
  }

  private void plan() {
    double rate =
        forecast.isPresent()
            ? forecast.getAsDouble() / SalesDay.MINUTES
            : (asked + meanOrder) / (minute + PRIOR_MINUTES);
    double ahead = rate * Math.min(HORIZON, SalesDay.MINUTES - minute);
    long high =
        Math.round(ahead + Math.min(SPARE_ORDERS * meanOrder, rate * (SalesDay.MINUTES - minute)));
    device.keep(
        "product.stock", "BLUE", BigDecimal.valueOf(high * 3 / 4), BigDecimal.valueOf(high));
  }

  /** It syncs whenever the server comes back into reach. */
  void connect(double now, boolean serverIsUp) {
    minute = now;
    boolean was = reachable;
    reachable = linked && serverIsUp;
    device.setOffline(!reachable);
    if (reachable && !was) {
      plan();
      device.sync();
    }
  }

  /** An order that can have no definite answer now is turned away. */
  void sell(double now, int quantity) {
    minute = now;
    asked += quantity;
    plan();
    Call order = Call.of("place_order", "shop", "BLUE", quantity, 50);
    Receipt receipt = device.submit(reachable ? order : order.requiring(Receipt.Level.FULL));
    guaranteed += receipt.certain() ? quantity : 0;
    atOnce += receipt.certain() || receipt.fate() == Receipt.Fate.COMMITTED ? quantity : 0;
  }

  @Override
  public void close() {
    try (device) {
      device.setOffline(false);
      device.release();
      if (device.receipts(0, Integer.MAX_VALUE).stream().anyMatch(Receipt::promiseBroken)) {
        throw new RunFailed("A guaranteed order did not commit as promised.");
      }
    }
  }
}
