package io.earmark.demo;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.demo.Invoice.Line;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OrdersFileTest {

  private static final String HEADER = "InvoiceNo,StockCode,Description,Quantity\n";
  private static final List<Invoice> TWO_MUGS =
      List.of(new Invoice("7", List.of(new Line("MUG", 2))));

  @TempDir Path directory;

  @Test
  void linesJoinTheirInvoiceWhereverTheyStandAndCodesKeepTheirCase() throws IOException {
    assertThat(read(HEADER + "9,a,,1\nC3,A,\"blue, 7\"\"\",-4\n9,a,,2\n", UTF_8))
        .containsExactly(
            new Invoice("9", List.of(new Line("a", 1), new Line("a", 2))),
            new Invoice("C3", List.of(new Line("A", -4))));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "InvoiceNo,StockCode,Quantity\r\n7,MUG,2",
        "InvoiceNo,StockCode,Quantity\r7,MUG,2\r",
        "sep=;\nInvoiceNo;StockCode;Quantity\n7;MUG;2,00\n",
        "Quantity\tstock_code\tINVOICE NO\n+2\tMUG\t7\n",
        "Orders, \"December\n\n\"InvoiceNo\",\"StockCode\",\"Quantity\"\n\n7, \"MUG \" ,2.0,\n,,\n",
        "InvoiceNo,StockCode,Quantity,Price\n7,MUG,2\nInvoiceNo,StockCode,Quantity,Price\n"
      })
  void theWayASpreadsheetSavedItMakesNoDifference(String text) throws IOException {
    assertThat(read(text, UTF_8)).isEqualTo(TWO_MUGS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-1200", "(1200)", "1200-", "−1 200", "-1200.00"})
  void aReturnMayBeWrittenAsAnAccountantWould(String quantity) throws IOException {
    assertThat(read(HEADER + "7,MUG,," + quantity, UTF_8))
        .containsExactly(new Invoice("7", List.of(new Line("MUG", -1200))));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aByteOrderMarkNamesTheEncoding(Charset charset) throws IOException {
    assertThat(read("\uFEFF" + HEADER + "7,MUG,café,2", charset)).isEqualTo(TWO_MUGS);
  }

  @Test
  void anUnknownEncodingMattersOnlyInAColumnThatIsUsed() throws IOException {
    assertThat(read(HEADER + "7,MUG,café,2", ISO_8859_1)).isEqualTo(TWO_MUGS);
    assertThatThrownBy(() -> read(HEADER + "7,CAFÉ,,2", ISO_8859_1))
        .hasMessageContaining("Save the file as UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          7,MUG,,0          | Quantity is '0'
          7,MUG,,1.5        | Quantity is '1.5'
          7,MUG,,1.000      | Quantity is '1.000'
          7,MUG,,9999999999 | Quantity is '9999999999'
          7,MUG             | Quantity is missing
          ,MUG,,2           | InvoiceNo is missing
          7,MUG,set,4,2     | 5 fields, but the header has 4
          7,MUG,"set,2      | a quoted field does not end
          """)
  void aBadLineIsNamedWithItsFault(String line, String fault) {
    assertThatThrownBy(() -> read("Title\n" + HEADER + "6,MUG,\"two\nlines\",1\n" + line, UTF_8))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("orders.csv: line 5: " + fault);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                    | no header row
          InvoiceNo,StockCode                   | no header row
          InvoiceNo,StockCode,Quantity          | no order lines
          InvoiceNo,StockCode,Quantity,quantity | two columns are called Quantity
          """)
  void aFileWithNoUsableTableSaysWhatIsWrong(String text, String fault) {
    assertThatThrownBy(() -> read(text, UTF_8)).hasMessageContaining(fault);
  }

  private List<Invoice> read(String text, Charset charset) throws IOException {
    return OrdersFile.read(Files.writeString(directory.resolve("orders.csv"), text, charset));
  }
}
