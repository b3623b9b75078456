package io.earmark.demo;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** More buyers than consoles: every order wants the same row, and some want an extra with it. */
final class FlashSale {

  private static final int ORDERS = 1500;
  private static final long SEED = 1;
  private static final List<String> EXTRAS = List.of("CONTROLLER", "HEADSET", "GAME");

  private FlashSale() {}

  static List<Invoice> invoices() {
    Random random = new Random(SEED);
    List<Invoice> invoices = new ArrayList<>();
    for (int number = 1; number <= ORDERS; number++) {
      List<Invoice.Line> lines = new ArrayList<>(List.of(new Invoice.Line("CONSOLE", 1)));
      if (random.nextBoolean()) {
        lines.add(
            new Invoice.Line(EXTRAS.get(random.nextInt(EXTRAS.size())), 1 + random.nextInt(2)));
      }
      invoices.add(new Invoice("F" + number, lines));
    }
    return invoices;
  }
}
