package io.earmark.internal.postgres.mobile;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.postgres.Queries;
import io.earmark.internal.store.Digests;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A device that belongs to the caller.
 *
 * @param last the highest number among its transactions that have arrived
 * @param current whether its row has today's groups, and was seen within a minute
 */
record Registration(UUID id, UUID secret, @Nullable UUID lease, long last, boolean current) {

  private static final int MAX_OF_A_PRINCIPAL = 100;

  private static final String FIND =
      """
      select *, groups = ?::text[] and seen_at > now() - interval '1 min' as current
      from earmark.device where id = ?::uuid and principal = ?::text and removed_at is null""";

  private static final String ENROL =
      """
      insert into earmark.device as d (id, principal, groups)
      select w.* from (values (?::uuid, ?::text, ?::text[])) w (id, principal, groups)
      where (select count(*) from earmark.device where principal = w.principal and removed_at is null and id <> w.id) < %d
         or exists (select from earmark.device where id = w.id)
      on conflict (id) do update set groups = excluded.groups, seen_at = now() where d.principal = excluded.principal"""
          .formatted(MAX_OF_A_PRINCIPAL);

  /** Another's device is as unknown as one that does not exist. */
  static Registration find(Queries queries, UUID id, Grants grants) {
    return lookUp(queries, id, grants)
        .orElseThrow(
            () ->
                new EarmarkException(
                    ErrorCode.UNKNOWN_NAME, grants.principal + " has no device " + id + "."));
  }

  static Registration enrol(DeviceServer server, UUID id, Grants grants) {
    Optional<Registration> known = lookUp(server.queries, id, grants).filter(Registration::current);
    if (known.isPresent()) {
      return known.get();
    }
    Queries.of(server.engine, true)
        .list(ENROL, row -> true, id, grants.principal, Queries.array(grants.groups));
    return lookUp(server.queries, id, grants)
        .orElseThrow(
            () ->
                Grants.refusal(
                    "Device %s is another principal's or has been removed, or else %s has %d devices already."
                        .formatted(id, grants.principal, MAX_OF_A_PRINCIPAL)));
  }

  private static Optional<Registration> lookUp(Queries queries, UUID id, Grants grants) {
    return queries.first(
        FIND,
        row ->
            new Registration(
                id,
                row.getObject("secret", UUID.class),
                row.getObject("lease", UUID.class),
                row.getLong("last_number"),
                row.getBoolean("current")),
        Queries.array(grants.groups),
        id,
        grants.principal);
  }

  /**
   * Its branches' ids all start with this, so that those which a dead gateway has left can be
   * found.
   */
  long branchPrefix() {
    return Long.parseUnsignedLong(Digests.of("branches of " + secret).substring(0, 16), 16);
  }

  @Override
  public String toString() {
    return "device " + id;
  }
}
