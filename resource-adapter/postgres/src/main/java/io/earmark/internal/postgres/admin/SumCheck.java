package io.earmark.internal.postgres.admin;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.StringJoiner;

/**
 * Whether each item's sums are those of its claims and versions. They change in one transaction, so
 * this holds at every moment: a claim counts until a batch deletes it, whatever its owner's state.
 */
record SumCheck(Sql sql, Findings findings) {

  private static final List<String> SUMS =
      List.of("held", "incoming", "pending", "unterminated", "uncleared");

  /** The repair adds the difference, so it is right however the item has moved since. */
  private static final String DIFFERENCES =
      """
      select coalesce(earmark.current_name(g), 'column ' || column_id) as name, column_id, key, quote_literal(key) as literal,
             i.key is null as no_item, i.held, i.incoming, i.pending, i.unterminated, i.uncleared, t.*
      from earmark.item i
      full join (select column_id, key, sum(held) as held, sum(incoming) as incoming
                 from earmark.claim group by 1, 2) c using (column_id, key)
      full join (select column_id, key, sum(delta) as pending, count(*) filter (where not withheld) as unterminated,
                        sum(delta) filter (where withheld) as uncleared
                 from earmark.version where terminated_at is null group by 1, 2) v using (column_id, key)
      left join earmark.governed_column g on g.id = column_id,
      lateral (select coalesce(c.held, 0) as true_held, coalesce(c.incoming, 0) as true_incoming,
                      coalesce(v.pending, 0) as true_pending,
                      coalesce(v.unterminated, 0) as true_unterminated, coalesce(v.uncleared, 0) as true_uncleared) t
      where (i.held, i.incoming, i.pending, i.unterminated, i.uncleared) is distinct from
            (true_held, true_incoming, true_pending, true_unterminated, true_uncleared)
      order by column_id, key""";

  private static final String OWNERLESS =
      """
      select c.owner, count(*) as claims, min(earmark.current_name(g) || '[' || c.key || ']') as example
      from earmark.claim c left join earmark.governed_column g on g.id = c.column_id
      where c.number = 0 and not exists (select from earmark.owner where id = c.owner)
      group by c.owner order by c.owner""";

  private static final String REVIVE =
      "Give it a record in doubt, then decide it with earmark tx commit or rollback. In SQL:"
          + " insert into earmark.owner (id, state, xid, steps, has_ids, heuristic, deadline, due)"
          + " values ('%1$s', 'prepared', '0:%2$s:', 0, true, false, now(), now())";

  void run() {
    sql.each(DIFFERENCES, this::difference);
    sql.each(OWNERLESS, this::ownerless);
  }

  private void difference(ResultSet row) throws SQLException {
    boolean noItem = row.getBoolean("no_item");
    StringJoiner problems = new StringJoiner("; ", "", ".");
    StringJoiner repairs = new StringJoiner(", ");
    for (String sum : SUMS) {
      BigDecimal recorded = noItem ? BigDecimal.ZERO : row.getBigDecimal(sum);
      BigDecimal actual = row.getBigDecimal("true_" + sum);
      if (recorded.compareTo(actual) != 0) {
        problems.add(
            "%s is %s, but its claims and versions make %s"
                .formatted(sum, recorded.toPlainString(), actual.toPlainString()));
        repairs.add("%1$s = %1$s + %2$s".formatted(sum, actual.subtract(recorded).toPlainString()));
      }
    }
    if (row.getLong("true_unterminated") > 0) {
      repairs.add("retry_at = now()");
    }
    String column = row.getString("column_id");
    String key = row.getString("literal");
    String create =
        "insert into earmark.item (column_id, key) values (%s, %s) on conflict do nothing; "
            .formatted(column, key);
    String update =
        "update earmark.item set %s where column_id = %s and key = %s"
            .formatted(repairs.add("claimed = true"), column, key);
    findings.fault(
        noItem ? Fault.Kind.NO_ITEM : Fault.Kind.WRONG_SUM,
        Findings.item(row.getString("name"), row),
        (noItem ? "It has no row in earmark.item, so " : "In earmark.item, ") + problems,
        "Find what changed Earmark's tables, and correct the sums once. In SQL: "
            + (noItem ? create : "")
            + update);
  }

  private void ownerless(ResultSet row) throws SQLException {
    String owner = row.getString("owner");
    findings.fault(
        Fault.Kind.NO_OWNER,
        "transaction " + owner,
        "It has %s claim(s), such as on %s, but no record, so they would never end."
            .formatted(row.getLong("claims"), row.getString("example")),
        REVIVE.formatted(owner, owner.replace("-", "")));
  }
}
