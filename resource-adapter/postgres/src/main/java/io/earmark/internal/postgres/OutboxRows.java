package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.EarmarkEvent;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Locale;
import java.util.UUID;

/** Records from the rows of {@code earmark.event}. */
public final class OutboxRows {

  private OutboxRows() {}

  /** The event, with the number of its latest attempt. */
  public static EarmarkEvent event(ResultSet row) throws SQLException {
    return new EarmarkEvent(
        row.getLong("id"),
        constant(EarmarkEvent.Type.class, row.getString("type")),
        constant(Claimant.class, row.getString("claimant")),
        row.getObject("subject", UUID.class),
        row.getString("holder"),
        requireNonNull(Rows.instant(row, "at")),
        row.getString("actor"),
        row.getString("reason"),
        Rows.texts(row, "details"),
        row.getInt("attempts"));
  }

  /** The constant that the database spells in lower case. */
  public static <E extends Enum<E>> E constant(Class<E> type, String label) {
    return Enum.valueOf(type, label.toUpperCase(Locale.ROOT));
  }
}
