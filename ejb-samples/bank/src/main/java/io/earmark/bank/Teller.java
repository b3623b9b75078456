package io.earmark.bank;

import io.earmark.Earmark;
import io.earmark.change.ChangeSet;
import io.earmark.change.Entry;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import jakarta.annotation.Resource;
import jakarta.ejb.EJBException;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.TreeMap;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Serves a teller who takes a copy of some accounts on a round, and reports back afterwards. */
@Stateless
public class Teller {
  private static final Offer OFFER =
      Offer.of(
          Offer.table("account").readable("credit_limit").writable("name").reconcilable("balance"),
          Offer.table("posting").insertable("account", "amount", "reference"));

  @Inject private Earmark earmark;

  @Resource(lookup = "jdbc/bank")
  private DataSource database;

  /** A copy of an account. */
  public Row read(int account) {
    try (Connection connection = database.getConnection()) {
      return earmark
          .changeSets(OFFER)
          .read(connection, "account", account)
          .orElseThrow(() -> new BadRequestException("There is no account " + account + "."));
    } catch (SQLException e) {
      throw new EJBException(e);
    }
  }

  /** Replays a teller's work on today's balances, all or nothing. */
  public Reconciliation submit(ChangeSet changes) {
    requirePostings(changes);
    try (Connection connection = database.getConnection()) {
      return earmark.changeSets(OFFER).submit(connection, changes);
    } catch (SQLException e) {
      throw new EJBException(e);
    }
  }

  /**
   * The offer says what a teller may change. That the books still balance is the bank's own rule.
   */
  private static void requirePostings(ChangeSet changes) {
    if (!changes.independent().isEmpty()) {
      throw new BadRequestException("A teller's change set has no independent part.");
    }
    Map<BigDecimal, BigDecimal> unposted = new TreeMap<>();
    for (Entry entry : changes.entries()) {
      if (entry instanceof Entry.Update update && update.values().containsKey("balance")) {
        BigDecimal change =
            number(update.values().get("balance")).subtract(number(update.old().get("balance")));
        unposted.merge(number(update.old().key().parts().get(0)), change, BigDecimal::add);
      } else if (entry instanceof Entry.Insert posting) {
        if (!String.valueOf(posting.values().get("reference")).startsWith("cash ")) {
          throw new BadRequestException("The reference of a teller's posting starts with 'cash '.");
        }
        unposted.merge(
            number(posting.values().get("account")),
            number(posting.values().get("amount")).negate(),
            BigDecimal::add);
      } else if (entry instanceof Entry.Compute) {
        throw new BadRequestException("A teller pays in and out, and computes no balance.");
      }
    }
    if (unposted.values().stream().anyMatch(rest -> rest.signum() != 0)) {
      throw new BadRequestException("Each change of a balance needs postings of that sum.");
    }
  }

  private static BigDecimal number(@Nullable Object value) {
    String text = String.valueOf(value);
    if (!text.matches("-?[0-9]{1,12}(\\.[0-9]{1,2})?")) {
      throw new BadRequestException(
          "Accounts and amounts are plain numbers, with two decimals at most.");
    }
    return new BigDecimal(text);
  }
}
