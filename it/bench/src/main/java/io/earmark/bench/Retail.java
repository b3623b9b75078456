package io.earmark.bench;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.demo.BadInputException;
import io.earmark.demo.Invoice;
import io.earmark.demo.OrdersFile;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Replays a file of real invoices. */
@Command(
    name = "retail",
    headerHeading = "Example: earmark-bench retail --orders december.csv%n%n",
    header = "Clients replay a file of invoices.",
    description = {
      "Each invoice is placed whole or not at all, and a negative quantity is a return. At the end of"
          + " the file they begin again, so the stock is ample unless --opening-stock says otherwise.",
      ""
    })
final class Retail extends Race implements Market {

  private static final String NETS =
      "(select code, sum(n) as n from unnest(?::text[], ?::integer[]) w (code, n) group by 1 order by 1)";

  /** Locks in the order of the codes, so that it cannot deadlock. A shortage fails the CHECK. */
  private static final String TAKE =
      """
      with locked as materialized (
        select w.* from %s w, lateral (select from product where code = w.code for no key update) p)
      update product p set stock = p.stock - w.n from locked w where p.code = w.code"""
          .formatted(NETS);

  private static final String CHECK_VIOLATION = "23514";

  private static final String RECORD =
      "insert into order_line select ?, * from unnest(?::text[], ?::integer[]) with ordinality";

  @Option(
      names = "--orders",
      required = true,
      paramLabel = "FILE",
      description = "A CSV file with the columns InvoiceNo, StockCode and Quantity.")
  Path file = Path.of("");

  @Option(
      names = "--opening-stock",
      paramLabel = "N",
      description = "Of each product. Default: ${DEFAULT-VALUE}.")
  int opening = 1_000_000_000;

  private final AtomicLong next = new AtomicLong();
  private final AtomicLong declined = new AtomicLong();
  private List<Invoice> invoices = List.of();

  @Override
  Market market() {
    within("--opening-stock", opening, 0, 1_000_000_000);
    try {
      invoices = OrdersFile.read(file);
    } catch (BadInputException e) {
      throw wrong(String.valueOf(e.getMessage()));
    }
    return this;
  }

  @Override
  List<Contender.Named> contenders() {
    return Style.all(Shop.GOVERN, client -> this::place);
  }

  @Override
  public Database open(Postgres postgres, Workload workload) {
    next.set(0);
    declined.set(0);
    Database database = postgres.createDatabase();
    database.execute(
        """
        create table product (code text primary key, stock integer not null check (stock >= 0)) with (fillfactor = 50);
        create table order_line (invoice bigint, code text not null references product, quantity integer not null,
                                 number integer, primary key (invoice, number))""");
    String[] codes =
        invoices.stream()
            .flatMap(invoice -> invoice.lines().stream())
            .map(Invoice.Line::code)
            .distinct()
            .toArray(String[]::new);
    try (Till till = new Till(database)) {
      till.update("insert into product select unnest(?::text[]), ?", codes, opening);
      till.connection().commit();
    } catch (SQLException e) {
      throw new RunFailed("Cannot create the products: " + e.getMessage(), e);
    }
    return database;
  }

  private void place(Style style, Callable<Till> till, @Nullable Earmark earmark) throws Exception {
    long number = next.getAndIncrement();
    List<Invoice.Line> lines = invoices.get((int) (number % invoices.size())).lines();
    String[] codes = lines.stream().map(Invoice.Line::code).toArray(String[]::new);
    int[] quantities = lines.stream().mapToInt(Invoice.Line::quantity).toArray();
    if (earmark != null) {
      require(
          earmark.submit(Request.of(lines.stream().map(Retail::change).toList()))
              instanceof Outcome.Granted);
    } else if (style == Style.ROW_LOCK) {
      take(till.call(), TAKE, codes, quantities);
    }
    TimeUnit.MILLISECONDS.sleep(workMs);
    till.call().update(RECORD, number, codes, quantities);
    if (style == Style.UPDATE_LAST) {
      take(till.call(), TAKE + Style.AND_COMMIT, codes, quantities);
    }
  }

  private void take(Till till, String sql, String[] codes, int[] quantities)
      throws SQLException, Style.Declined {
    try {
      till.update(sql, codes, quantities);
    } catch (SQLException e) {
      require(!CHECK_VIOLATION.equals(e.getSQLState()));
      throw e;
    }
  }

  private void require(boolean inStock) throws Style.Declined {
    if (!inStock) {
      declined.incrementAndGet();
      throw new Style.Declined();
    }
  }

  private static Change change(Invoice.Line line) {
    return line.quantity() > 0
        ? Change.take(Stockroom.STOCK, line.code(), line.quantity())
        : Change.add(Stockroom.STOCK, line.code(), -(long) line.quantity());
  }

  @Override
  public List<String> audit(
      Database database, Workload workload, long committed, boolean recorded) {
    List<String> faults = new ArrayList<>();
    Market.expect(
        faults,
        database,
        "invoices",
        committed - declined.get(),
        "(select distinct invoice from order_line) placed");
    Market.expect(
        faults,
        database,
        "products whose stock is wrong",
        0,
        """
        product left join (select code, sum(quantity) as sold from order_line group by 1) sales using (code)
        where stock < 0 or stock + coalesce(sold, 0) <> %s"""
            .formatted(opening));
    return faults;
  }
}
