package io.earmark.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;

/** Reads order lines from a CSV file, as a program or a spreadsheet saves it. */
public final class OrdersFile {

  private static final int MAX_MEGABYTES = 64;
  private static final int MAX_TITLE_LINES = 20;
  private static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');

  private OrdersFile() {}

  /** The invoices in order of first appearance, each with all its lines. */
  public static List<Invoice> read(Path file) {
    try {
      return parse(decode(file));
    } catch (NoSuchFileException e) {
      throw new BadInputException(file + ": no such file.");
    } catch (IOException e) {
      throw new BadInputException(file + ": cannot be read (" + e + ").");
    } catch (BadInputException e) {
      throw new BadInputException(file + ": " + e.getMessage());
    }
  }

  /** Bytes that do not decode become U+FFFD. That matters only in the columns that are used. */
  private static String decode(Path file) throws IOException {
    try (BOMInputStream in =
        BOMInputStream.builder()
            .setInputStream(Files.newInputStream(file))
            .setByteOrderMarks(ByteOrderMark.UTF_8, ByteOrderMark.UTF_16LE, ByteOrderMark.UTF_16BE)
            .get()) {
      byte[] bytes = in.readNBytes((MAX_MEGABYTES << 20) + 1);
      if (bytes.length > MAX_MEGABYTES << 20) {
        throw new BadInputException("larger than " + MAX_MEGABYTES + " MB.");
      }
      String text =
          new String(bytes, in.hasBOM() ? Charset.forName(in.getBOMCharsetName()) : UTF_8);
      if (text.indexOf('\0') >= 0) {
        throw new BadInputException("not text. Save it as CSV in UTF-8.");
      }
      return text;
    }
  }

  private static List<Invoice> parse(String text) throws IOException {
    List<String> top = text.lines().limit(MAX_TITLE_LINES + 1).toList();
    for (int title = 0; title < top.size(); title++) {
      for (char delimiter : DELIMITERS) {
        Optional<Columns> columns =
            Columns.of(List.of(top.get(title).split("[" + delimiter + "]", -1)));
        if (columns.isPresent()) {
          return invoices(text, title + 1, delimiter, columns.get());
        }
      }
    }
    throw new BadInputException("no header row with InvoiceNo, StockCode and Quantity.");
  }

  private static List<Invoice> invoices(String text, int skipped, char delimiter, Columns columns)
      throws IOException {
    CSVFormat format =
        CSVFormat.RFC4180.builder().setDelimiter(delimiter).setIgnoreSurroundingSpaces(true).get();
    String rest = String.join("\n", text.lines().skip(skipped).toList());
    Map<String, List<Invoice.Line>> invoices = new LinkedHashMap<>();
    long line = skipped + 1L;
    try (CSVParser parser = CSVParser.parse(rest, format)) {
      for (Iterator<CSVRecord> rows = parser.iterator(); rows.hasNext(); ) {
        List<String> row = rows.next().toList();
        if (columns.isOrderLine(row)) {
          Invoice.Line read = columns.line(row);
          invoices.computeIfAbsent(columns.invoice(row), number -> new ArrayList<>()).add(read);
        }
        line = skipped + parser.getCurrentLineNumber() + 1;
      }
    } catch (UncheckedIOException e) {
      throw new BadInputException("line " + line + ": a quoted field does not end properly.");
    } catch (BadInputException e) {
      throw new BadInputException("line " + line + ": " + e.getMessage());
    }
    if (invoices.isEmpty()) {
      throw new BadInputException("no order lines below the header.");
    }
    return invoices.entrySet().stream()
        .map(invoice -> new Invoice(invoice.getKey(), invoice.getValue()))
        .toList();
  }
}
