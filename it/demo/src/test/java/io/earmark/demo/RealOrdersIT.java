package io.earmark.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.earmark.liberty.Project;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Replays a day and a month of the UCI "Online Retail" data, which is not in the repository. */
class RealOrdersIT {

  private static final Path DATA = Project.file("../shared/data");

  private static Stage stage;

  @BeforeAll
  static void openTheShop() {
    assumeTrue(Files.isDirectory(DATA), "Skipped: there are no order files in " + DATA);
    stage = Stage.start();
  }

  @AfterAll
  static void closeTheShop() {
    if (stage != null) {
      stage.close();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "retail-2010-12-01.csv, 200, accepted=124 refused=19 closing_stock=256870 audit=ok",
    "retail-2010-12.csv, 1000, accepted=1615 refused=410 closing_stock=2656243 audit=ok"
  })
  void oneBuyerGetsTheKnownFigures(String file, int stock, String verdict) {
    assertThat(replay(file, stock, 1)).isEqualTo(verdict);
  }

  @ParameterizedTest
  @CsvSource({"retail-2010-12-01.csv, 200", "retail-2010-12.csv, 1000"})
  void withThirtyTwoBuyersTheBooksBalance(String file, int stock) {
    assertThat(replay(file, stock, 32))
        .matches("accepted=[1-9]\\d+ refused=[1-9]\\d* closing_stock=\\d+ audit=ok");
  }

  private static String replay(String file, int stock, int buyers) {
    // The replays share a database, in which an invoice number can be used only once.
    String replay = stock + "/" + buyers + "/";
    List<Invoice> invoices =
        OrdersFile.read(DATA.resolve(file)).stream()
            .map(invoice -> new Invoice(replay + invoice.number(), invoice.lines()))
            .toList();
    stage.database().execute("truncate order_line, shop_order; delete from product");
    Books books = new Books(stage.database(), stock);
    books.open(invoices);

    Sale sale = Sale.hold(stage.shop(), invoices, buyers, () -> {});

    Books.Audit audit = books.audit(sale.accepted());
    assertThat(audit.faults()).isEmpty();
    return Demo.verdict(sale, audit);
  }
}
