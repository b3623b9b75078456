package io.earmark.marketplace;

import io.earmark.Earmark;
import io.earmark.bistate.Changed;
import jakarta.annotation.Resource;
import jakarta.ejb.EJBException;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import javax.sql.DataSource;

/**
 * The partner's changes to whole categories. Each commits together with an entry in the partner's
 * journal, in two phases, so a crash between those leaves the listings in doubt.
 */
@Stateless
public class Partner {
  /** An entry in doubt keeps its reference locked, as any ordinary row does. */
  private static final int JOURNAL_TIMEOUT_SECONDS = 5;

  @Inject private Earmark earmark;

  @Resource(lookup = "jdbc/partner")
  private DataSource journal;

  /** Raises a category's prices by a percentage, or lowers them by a negative one. */
  public Changed reprice(String reference, String category, int percent) {
    record(reference, "reprice " + category + " by " + percent + "%");
    return earmark
        .biState()
        .execute(
            "update listing set price = round(price * ? / 100, 2) where category = ?",
            100 + percent,
            category);
  }

  /** Withdraws the listings of a category that cost less than a price. */
  public Changed withdraw(String reference, String category, BigDecimal below) {
    record(reference, "withdraw " + category + " below " + below);
    return earmark
        .biState()
        .execute("delete from listing where category = ? and price < ?", category, below);
  }

  private void record(String reference, String action) {
    try (Connection connection = journal.getConnection();
        PreparedStatement insert =
            connection.prepareStatement(
                "insert into journal values (?, ?) on conflict do nothing")) {
      insert.setQueryTimeout(JOURNAL_TIMEOUT_SECONDS);
      insert.setString(1, reference);
      insert.setString(2, action);
      if (insert.executeUpdate() == 0) {
        throw new BadRequestException("The journal has " + reference + " already.");
      }
    } catch (SQLException e) {
      throw new EJBException(e);
    }
  }
}
