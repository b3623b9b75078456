package io.earmark.demo;

import io.earmark.liberty.Project;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import java.util.concurrent.CountDownLatch;

/** Starts the shop, holds a sale, audits the books and stops. */
public final class Demo {

  private static final int FAULTS_SHOWN = 10;

  private final Options options;
  private final Terminal terminal;

  private Demo(Options options, Terminal terminal) {
    this.options = options;
    this.terminal = terminal;
  }

  /** Takes its options from system properties. */
  public static void main(String[] args) throws InterruptedException {
    int status = run(System.getProperties(), Terminal.system());
    if (status != 0) {
      // Ends Maven too, which would otherwise bury the reason under its own advice.
      System.exit(status);
    }
  }

  /** Returns 0 if the books balance, 2 for bad input, and otherwise 1. */
  static int run(Properties properties, Terminal terminal) throws InterruptedException {
    try {
      return new Demo(Options.from(properties), terminal).play() ? 0 : 1;
    } catch (BadInputException e) {
      terminal.note(String.valueOf(e.getMessage()));
      return 2;
    } catch (RuntimeException e) {
      terminal.note(exiting() ? "Interrupted." : "The demo stopped. " + e.getMessage());
      return 1;
    }
  }

  /** After Ctrl-C the servers vanish under the buyers, which is no fault of theirs to report. */
  private static boolean exiting() {
    try {
      Runtime.getRuntime().removeShutdownHook(new Thread(() -> {}));
      return false;
    } catch (IllegalStateException shuttingDown) {
      return true;
    }
  }

  private boolean play() throws InterruptedException {
    List<Invoice> invoices = options.orders().map(OrdersFile::read).orElseGet(FlashSale::invoices);
    terminal.note("Starting PostgreSQL and Open Liberty...");
    try (Stage stage = Stage.start()) {
      Books books = new Books(stage.database(), options.stock());
      int products = books.open(invoices);
      terminal.result(
          "%s: %s orders, %s at a time, for %s products with %s of each in stock."
              .formatted(
                  options.orders().map(Object::toString).orElse("A flash sale"),
                  invoices.size(),
                  options.buyers(),
                  products,
                  options.stock()));
      Sale sale =
          terminal.withProgress(
              invoices.size(), step -> Sale.hold(stage.shop(), invoices, options.buyers(), step));
      Books.Audit audit = books.audit(sale.accepted());
      summarize(sale, audit);
      if (options.stay()) {
        suggest(stage, invoices.get(0).lines().get(0).code());
      }
      terminal.result(verdict(sale, audit));
      if (options.stay()) {
        // Until Ctrl-C, when each server's shutdown hook stops it.
        new CountDownLatch(1).await();
      }
      return audit.faults().isEmpty();
    }
  }

  private void summarize(Sale sale, Books.Audit audit) {
    terminal.result(
        String.format(Locale.ROOT, "All were answered in %.1f s.", sale.took().toMillis() / 1e3));
    if (audit.faults().isEmpty()) {
      terminal.result("The books balance: no order is lost or partial, and nothing is oversold.");
    } else {
      terminal.result("The audit found " + audit.faults().size() + " faults:");
      audit.faults().stream().limit(FAULTS_SHOWN).forEach(fault -> terminal.result("  " + fault));
    }
  }

  static String verdict(Sale sale, Books.Audit audit) {
    return "accepted=%s refused=%s closing_stock=%s audit=%s"
        .formatted(
            sale.accepted().size(),
            sale.refused(),
            audit.closingStock(),
            audit.faults().isEmpty() ? "ok" : "failed");
  }

  private void suggest(Stage stage, String code) {
    terminal.result(
        """

        The shop stays up until you press Ctrl-C. In another terminal, try:

          export EARMARK_DB=%1$s
          earmark() { java -jar %2$s "$@"; }
          earmark item show product.stock %3$s
          earmark item adjust product.stock %3$s --by 5
          curl %4$s -H 'Content-Type: application/json' -d %5$s
          earmark item history product.stock %3$s --limit 5
          earmark verify
        """
            .formatted(
                quoted(stage.database().url()),
                quoted(Project.file("admin-cli/target/earmark.jar").toString()),
                quoted(code),
                stage.liberty().uri("/shop/orders"),
                quoted(new Invoice("mine-1", List.of(new Invoice.Line(code, 1))).json())));
  }

  /** One word for a POSIX shell. */
  private static String quoted(String text) {
    return text.matches("[\\w./-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }
}
