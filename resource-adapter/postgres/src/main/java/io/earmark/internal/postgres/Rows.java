package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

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
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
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
        Owner.State.valueOf(row.getString("state").toUpperCase(Locale.ROOT)),
        row.getString("xid"),
        row.getInt("steps"),
        row.getBoolean("has_ids"),
        row.getBoolean("heuristic"),
        requireNonNull(instant(row, "deadline")),
        instant(row, "ended_at"));
  }

  static Claim claim(ResultSet row) throws SQLException {
    return new Claim(
        new Claim.Id(row.getObject("owner", UUID.class), item(row)),
        new Hold(
            row.getBigDecimal("net"), row.getBigDecimal("held"), row.getBigDecimal("incoming")),
        row.getString("request_id"),
        requireNonNull(instant(row, "due")));
  }

  static RequestRecord request(ResultSet row) throws SQLException {
    String amounts = row.getString("results");
    return new RequestRecord(
        row.getString("id"),
        row.getString("fingerprint"),
        amounts.isEmpty() ? List.of() : Stream.of(amounts.split(",")).map(BigDecimal::new).toList(),
        row.getObject("owner", UUID.class));
  }

  static Column column(ResultSet row) throws SQLException {
    return new Column(
        row.getInt("id"),
        row.getInt("lineage"),
        row.getString("name"),
        row.getInt("scale"),
        row.getBigDecimal("span"),
        List.of((String[]) row.getArray("key_columns").getArray()),
        Stream.of((String[]) row.getArray("key_types").getArray()).map(Rows::keyType).toList());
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
