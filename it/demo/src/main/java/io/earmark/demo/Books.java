package io.earmark.demo;

import io.earmark.testkit.Database;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionTimeoutException;

/**
 * The shop's own tables, read by plain SQL as any other program would.
 *
 * @param opening the stock that every product opens with
 */
record Books(Database database, int opening) {

  private static final Duration SETTLING = Duration.ofMinutes(1);

  /** The stock of all products, and each way in which the books are wrong. */
  record Audit(long closingStock, List<String> faults) {}

  /** Stocks every product that the invoices name, and says how many there are. */
  int open(List<Invoice> invoices) {
    Object[] codes =
        invoices.stream()
            .flatMap(invoice -> invoice.lines().stream())
            .map(Invoice.Line::code)
            .distinct()
            .toArray();
    try (Connection connection = database.dataSource().getConnection();
        PreparedStatement insert =
            connection.prepareStatement(
                "insert into product (code, name, stock) select c, c, ? from unnest(?) c")) {
      insert.setInt(1, opening);
      insert.setArray(2, connection.createArrayOf("text", codes));
      return insert.executeUpdate();
    } catch (SQLException e) {
      throw new IllegalStateException("Cannot stock the shop: " + e.getMessage(), e);
    }
  }

  /** Checks the orders against what the buyers were told, and the stock against the orders. */
  Audit audit(List<Invoice> accepted) {
    List<String> faults = new ArrayList<>(unsettled());
    faults.addAll(wrongOrders(accepted));
    faults.addAll(
        database.strings(
            """
            select format('%%s has %%s in stock, but opened with %1$s and sold %%s', code, stock, sold)
            from (select code, stock, coalesce(sum(quantity), 0) as sold
                  from product left join order_line using (code) group by code) totals
            where stock <> %1$s - sold or stock < 0
            order by code
            """
                .formatted(opening)));
    return new Audit(database.number("select coalesce(sum(stock), 0) from product"), faults);
  }

  /** A commit reaches a row that was busy a moment after the buyer has been answered. */
  private List<String> unsettled() {
    String open =
        """
        select (select count(*) from earmark.version where terminated_at is null)
             + (select count(*) from earmark.claim)
             + (select count(*) from pg_prepared_xacts where database = current_database())
        """;
    try {
      Awaitility.await()
          .dontCatchUncaughtExceptions()
          .pollInSameThread()
          .atMost(SETTLING)
          .until(() -> database.number(open) == 0);
      return List.of();
    } catch (ConditionTimeoutException e) {
      return List.of(
          "holds or changes are still open " + SETTLING.toSeconds() + " s after the sale");
    }
  }

  private List<String> wrongOrders(List<Invoice> accepted) {
    Set<String> promised = new HashSet<>();
    for (Invoice invoice : accepted) {
      int number = 0;
      for (Invoice.Line line : invoice.lines()) {
        promised.add(
            "invoice %s line %s: %s of %s"
                .formatted(invoice.number(), number++, line.quantity(), line.code()));
      }
    }
    List<String> faults = new ArrayList<>();
    for (String line :
        database.strings(
            """
            select format('invoice %s line %s: %s of %s', invoice, line_no, quantity, code)
            from shop_order left join order_line using (invoice) order by invoice, line_no
            """)) {
      if (!promised.remove(line)) {
        faults.add(line + " is in the books, but was not accepted");
      }
    }
    promised.stream().sorted().forEach(line -> faults.add(line + " is missing from the books"));
    return faults;
  }
}
