package io.earmark.demo;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where a file keeps the three fields of an order line, and how they are read. */
record Columns(List<String> header) {

  private static final String INVOICE = "InvoiceNo";
  private static final String CODE = "StockCode";
  private static final String QUANTITY = "Quantity";
  private static final List<String> NEEDED = List.of(INVOICE, CODE, QUANTITY);
  private static final int MAX_NAME_LENGTH = 64;

  /** Not "1.000" or "1,000": each is one in some countries and a thousand in others. */
  private static final Pattern WHOLE = Pattern.compile("([+-]?\\d{1,9})(?:[.,]0{1,2})?");

  /** The columns, if this row is a header. */
  static Optional<Columns> of(List<String> row) {
    List<String> header = row.stream().map(Columns::plain).toList();
    if (!NEEDED.stream().map(Columns::plain).allMatch(header::contains)) {
      return Optional.empty();
    }
    for (String name : NEEDED) {
      if (header.indexOf(plain(name)) != header.lastIndexOf(plain(name))) {
        throw new BadInputException("two columns are called " + name + ".");
      }
    }
    return Optional.of(new Columns(header));
  }

  /** False for an empty row, and for the header again where two files were joined. */
  boolean isOrderLine(List<String> row) {
    return !row.stream().allMatch(field -> trim(field).isEmpty())
        && !row.stream().map(Columns::plain).toList().equals(header);
  }

  String invoice(List<String> row) {
    return name(row, INVOICE);
  }

  Invoice.Line line(List<String> row) {
    if (row.stream().skip(header.size()).anyMatch(field -> !trim(field).isEmpty())) {
      throw new BadInputException(
          row.size() + " fields, but the header has " + header.size() + ". Is a quote missing?");
    }
    return new Invoice.Line(name(row, CODE), quantity(field(row, QUANTITY)));
  }

  private String field(List<String> row, String column) {
    int index = header.indexOf(plain(column));
    String field = index < row.size() ? trim(row.get(index)) : "";
    if (field.isEmpty()) {
      throw new BadInputException(column + " is missing.");
    }
    return field;
  }

  private String name(List<String> row, String column) {
    String name = field(row, column);
    if (name.contains("\uFFFD")) {
      throw new BadInputException(column + " '" + name + "' is not UTF-8. Save the file as UTF-8.");
    }
    if (name.length() > MAX_NAME_LENGTH || name.chars().anyMatch(Character::isISOControl)) {
      throw new BadInputException(
          column + " must be at most " + MAX_NAME_LENGTH + " printable characters.");
    }
    return name;
  }

  private static int quantity(String text) {
    // Accountants write -1200 as (1200), 1200- or −1 200.
    Matcher whole =
        WHOLE.matcher(
            text.replace('−', '-')
                .replaceFirst("^\\((.*)\\)$", "-$1")
                .replaceFirst("^(.*)-$", "-$1")
                .replaceAll("(?<=\\d)\\h(?=\\d{3}\\b)", ""));
    int quantity = whole.matches() ? Integer.parseInt(whole.group(1)) : 0;
    if (quantity == 0) {
      throw new BadInputException(
          "%s is '%.40s'. Write a whole number other than zero, in at most 9 digits, as 1200 or -3."
              .formatted(QUANTITY, text));
    }
    return quantity;
  }

  private static String trim(String field) {
    return field.replace('\u00A0', ' ').strip();
  }

  private static String plain(String heading) {
    return heading.toLowerCase(Locale.ROOT).replaceAll("[\\h_.\"\uFEFF-]", "");
  }
}
