package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.internal.escrow.Cell;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.KeyType;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.RequestRecord;
import java.math.BigDecimal;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Records from the rows of a result, by their columns' names. */
public final class Rows {

  private Rows() {}

  static ItemId item(ResultSet row) throws SQLException {
    return new ItemId(row.getInt("column_id"), row.getString("key"));
  }

  public static Cell cell(ResultSet row) throws SQLException {
    BigDecimal min = finite(row, "min");
    BigDecimal max = finite(row, "max");
    return new Cell(
        min == null || max == null ? null : finite(row, "stored"),
        min == null ? BigDecimal.ZERO : min,
        max == null ? BigDecimal.ZERO : max,
        row.getString("null_bound"));
  }

  public static Sums sums(ResultSet row) throws SQLException {
    return new Sums(
        row.getBigDecimal("pending"),
        row.getBigDecimal("uncleared"),
        row.getBigDecimal("held"),
        row.getBigDecimal("incoming"),
        row.getInt("unterminated"));
  }

  public static Owner owner(ResultSet row) throws SQLException {
    return new Owner(
        row.getObject("id", UUID.class),
        constant(Owner.State.class, row.getString("state")),
        row.getString("xid"),
        row.getInt("steps"),
        row.getBoolean("has_ids"),
        row.getBoolean("heuristic"),
        requireNonNull(instant(row, "deadline")),
        instant(row, "ended_at"),
        new Owner.Traits(
            constant(Claimant.class, row.getString("kind")),
            instant(row, "started_at"),
            row.getString("role"),
            strings(row, "sources").stream().map(UUID::fromString).toList(),
            row.getString("cause"),
            row.getString("versioning") == null
                ? null
                : constant(Owner.Versioning.class, row.getString("versioning"))));
  }

  static Claim claim(ResultSet row) throws SQLException {
    return new Claim(
        new Claim.Id(row.getObject("owner", UUID.class), item(row)),
        new Hold(
            row.getBigDecimal("net"), row.getBigDecimal("held"), row.getBigDecimal("incoming")),
        row.getString("request_id"),
        requireNonNull(instant(row, "due")),
        row.getInt("number"),
        row.getString("role"),
        strings(row, "draws").stream().map(Rows::draw).toList(),
        row.getString("pin"));
  }

  private static Claim.Draw draw(String text) {
    String[] fields = text.substring(1, text.length() - 1).split(",", -1);
    return new Claim.Draw(
        UUID.fromString(fields[0]), Integer.parseInt(fields[1]), new BigDecimal(fields[2]));
  }

  /** A hold's draws, as the text of an array; null if it has none. */
  static @Nullable String draws(Claim claim) {
    return claim.draws().isEmpty()
        ? null
        : Pipeline.array(
            claim.draws(),
            draw ->
                "("
                    + draw.source()
                    + ","
                    + draw.number()
                    + ","
                    + draw.amount().toPlainString()
                    + ")");
  }

  static RequestRecord request(ResultSet row) throws SQLException {
    String results = row.getString("results");
    return new RequestRecord(
        row.getString("id"),
        row.getString("fingerprint"),
        results.isEmpty() ? List.of() : List.of(results.split(",")),
        row.getObject("owner", UUID.class));
  }

  static Column column(ResultSet row) throws SQLException {
    return new Column(
        row.getInt("id"),
        row.getInt("lineage"),
        row.getString("name"),
        row.getInt("scale"),
        row.getBigDecimal("span"),
        strings(row, "key_columns"),
        keyTypes(row));
  }

  static List<KeyType> keyTypes(ResultSet row) throws SQLException {
    return strings(row, "key_types").stream().map(Rows::keyType).toList();
  }

  /** The elements of an array, as text; none if it is null. */
  /** An array whose elements may be null. */
  public static List<@Nullable String> texts(ResultSet row, String column) throws SQLException {
    return Collections.unmodifiableList(Arrays.asList((String[]) row.getArray(column).getArray()));
  }

  /** An array with no null in it. */
  public static List<String> strings(ResultSet row, String column) throws SQLException {
    Array array = row.getArray(column);
    return array == null
        ? List.of()
        : Stream.of((Object[]) array.getArray()).map(Object::toString).toList();
  }

  /** The constant that the tables spell so. */
  static <E extends Enum<E>> E constant(Class<E> type, String word) {
    return Enum.valueOf(type, word.toUpperCase(Locale.ROOT).replace('-', '_'));
  }

  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  public static @Nullable Instant instant(ResultSet row, String column) throws SQLException {
    OffsetDateTime time = row.getObject(column, OffsetDateTime.class);
    return time == null ? null : time.toInstant();
  }

  private static KeyType keyType(String name) {
    return switch (name) {
      case "text", "varchar" -> KeyType.TEXT;
      case "bpchar" -> KeyType.PADDED_TEXT;
      case "int2" -> KeyType.SMALLINT;
      case "int4" -> KeyType.INTEGER;
      case "int8" -> KeyType.BIGINT;
      case "numeric" -> KeyType.NUMERIC;
      case "uuid" -> KeyType.UUID;
      case "bool" -> KeyType.BOOLEAN;
      case "date" -> KeyType.DATE;
      case "timestamp" -> KeyType.TIMESTAMP;
      case "timestamptz" -> KeyType.INSTANT;
      default -> throw new IllegalStateException("No key can have type " + name);
    };
  }

  /** A figure from the user's row, where NaN and infinity can occur; null for those. */
  private static @Nullable BigDecimal finite(ResultSet row, String column) throws SQLException {
    return row.getObject(column) instanceof BigDecimal number ? number : null;
  }
}
