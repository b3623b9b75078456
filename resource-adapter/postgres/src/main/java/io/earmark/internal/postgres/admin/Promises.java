package io.earmark.internal.postgres.admin;

import static java.util.Objects.requireNonNull;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.QuotaHandle;
import io.earmark.ReservationId;
import io.earmark.Standing;
import io.earmark.internal.postgres.Rows;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds quotas and leases. One past its deadline has expired, whether or not that is recorded. */
public final class Promises {

  /**
   * A quota or lease.
   *
   * @param standing whether it is in force, or how it ended
   * @param principal who asked for it; null if nobody had signed in
   * @param groups those of the principal's groups that policies named
   * @param usedBy the open transaction that is using a quota
   * @param claims how many ranges or reservations it has in force
   */
  public record Summary(
      Standing standing,
      @Nullable String principal,
      List<String> groups,
      @Nullable UUID usedBy,
      long claims) {

    /** Its principal, now in these groups. With none, policies go by those of its grant. */
    public Caller caller(List<String> groupsNow) {
      return principal == null || groupsNow.isEmpty()
          ? Caller.ANONYMOUS
          : Caller.of(principal, groupsNow.toArray(String[]::new));
    }

    /** Its id. */
    public UUID id() {
      return standing.promise().id();
    }
  }

  /** Whether the promise {@code p}, whose owner is {@code o}, is in force. */
  static final String IN_FORCE = "(p.ended_at is null and not earmark.has_ended(o))";

  /** Takes a condition on the promise. The claims are counted only for those within the limit. */
  private static final String SUMMARIES =
      """
      select id, kind, holder, principal, groups, granted_at, expires_at, ended_by, reason,
             case when in_force then 'active' when ended_at is null then 'expired' else state end as state,
             case when not in_force then coalesce(ended_at, deadline, expires_at) end as ended_at,
             (select u.id from earmark.owner u
              where in_force and u.id = t.used_by
                and not earmark.has_ended(u)) as used_by,
             (select count(*) from earmark.claim c where in_force and c.owner = t.id)
             + (select count(*) from earmark.row_claim r
                where in_force and r.owner = t.id and not r.cancelled) as claims
      from (select p.id, p.kind, p.holder, p.principal, p.groups, p.granted_at, p.expires_at, p.used_by, p.state,
                   p.ended_at, p.ended_by, p.reason, o.deadline, f.in_force
            from earmark.promise p left join earmark.owner o using (id),
                 lateral (select o.id is not null and %s as in_force) f
            where %%s order by p.granted_at, p.id limit ?) t
      order by granted_at, id"""
          .formatted(IN_FORCE);

  private static final String OF_A_KIND = "p.kind = ? and p.holder = coalesce(?, p.holder)";
  private static final String ALL = SUMMARIES.formatted(OF_A_KIND);
  private static final String CURRENT =
      SUMMARIES.formatted(OF_A_KIND + " and p.ended_at is null and f.in_force");
  private static final String BY_ID = SUMMARIES.formatted("p.id between ? and ?");

  private final Sql sql;

  Promises(Sql sql) {
    this.sql = sql;
  }

  /** Passes on the quotas or leases in force, oldest first, and if asked the ended ones too. */
  public void list(
      Claimant kind, @Nullable String holder, boolean ended, long limit, Consumer<Summary> sink) {
    sql.stream(
        ended ? ALL : CURRENT, row -> sink.accept(summary(row)), kind.label(), holder, limit);
  }

  /** The one quota, or lease, whose id is or starts with this. */
  public Summary find(Claimant kind, String typed) {
    String label = kind.label();
    IdRange ids =
        IdRange.of(typed)
            .orElseThrow(
                () ->
                    unknown(
                        "'%s' is not a %s's id, or its first %s characters or more."
                            .formatted(typed, label, IdRange.SHORTEST),
                        label));
    List<Summary> found =
        sql.reading(() -> sql.list(BY_ID, Promises::summary, ids.first(), ids.last(), 100));
    List<Summary> right = found.stream().filter(one -> kind(one) == kind).toList();
    if (right.size() > 1) {
      throw IdRange.ambiguous(ErrorCode.UNKNOWN_CLAIM, typed, right.get(0).id(), right.get(1).id());
    } else if (right.size() == 1) {
      return right.get(0);
    } else if (found.isEmpty()) {
      throw unknown("There is no %s %s, or it ended long ago.".formatted(label, typed), label);
    }
    throw new EarmarkException(
        ErrorCode.UNKNOWN_CLAIM,
        "%1$s is a %2$s, not a %3$s. See: earmark %2$s show %1$s"
            .formatted(typed, kind(found.get(0)).label(), label));
  }

  /** Whether a lease that is in force has yet to give out this number. */
  public boolean neverHad(ReservationId id) {
    String query = "select from earmark.owner where id = ? and steps < ?";
    return id.number() < 1 || sql.stream(query, row -> {}, id.promise(), id.number()) > 0;
  }

  /** Whether a request with this id has taken effect. */
  public boolean isDone(@Nullable String requestId) {
    String query = "select from earmark.request where id = ? and committed_at is not null";
    return requestId != null && sql.stream(query, row -> {}, requestId) > 0;
  }

  private static EarmarkException unknown(String problem, String label) {
    return new EarmarkException(
        ErrorCode.UNKNOWN_CLAIM, problem + " See: earmark " + label + " list --all");
  }

  private static Claimant kind(Summary summary) {
    return summary.standing().promise() instanceof QuotaHandle ? Claimant.QUOTA : Claimant.LEASE;
  }

  private static Summary summary(ResultSet row) throws SQLException {
    UUID id = row.getObject("id", UUID.class);
    boolean quota = Sql.constant(Claimant.class, row, "kind") == Claimant.QUOTA;
    return new Summary(
        new Standing(
            quota ? new QuotaHandle(id) : new LeaseHandle(id),
            Sql.constant(Standing.State.class, row, "state"),
            row.getString("holder"),
            requireNonNull(Rows.instant(row, "granted_at")),
            requireNonNull(Rows.instant(row, "expires_at")),
            Rows.instant(row, "ended_at"),
            row.getString("ended_by"),
            row.getString("reason")),
        row.getString("principal"),
        Sql.strings(row, "groups"),
        row.getObject("used_by", UUID.class),
        row.getLong("claims"));
  }
}
