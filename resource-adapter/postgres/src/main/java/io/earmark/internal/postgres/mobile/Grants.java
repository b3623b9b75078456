package io.earmark.internal.postgres.mobile;

import io.earmark.Caller;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.policy.Permissions;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.predicate.Overlap;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.sql.PredicateParser;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the policies give one caller's devices. With no policy, that is nothing. */
final class Grants {

  final Caller caller;
  final String principal;
  final List<String> groups;
  private final DeviceServer server;
  private final List<Policy> policies;

  Grants(DeviceServer server, Caller caller) {
    this.server = server;
    this.principal = caller.principal().orElseThrow(() -> refusal("A device must sign in."));
    Permissions permissions = server.engine.permissions(caller);
    this.groups = permissions.identity().groups();
    this.caller = Caller.of(principal, groups.toArray(String[]::new));
    this.policies =
        permissions.policies().stream().filter(policy -> !policy.sharing().isEmpty()).toList();
  }

  static EarmarkException refusal(String reason) {
    return new EarmarkException(ErrorCode.NOT_PERMITTED, reason);
  }

  void requireAny() {
    if (policies.isEmpty()) {
      throw refusal(
          "No policy gives the devices of "
              + principal
              + " a program or a table. See: earmark policy add --help");
    }
  }

  boolean mayRun(String program) {
    return policies.stream().anyMatch(policy -> policy.sharing().programs().contains(program));
  }

  /** The latest version in force of each program that it may run. */
  Map<String, Integer> programs() {
    Map<String, Integer> latest = new TreeMap<>();
    server
        .queries
        .list(
            "select name, max(version) from earmark.program where removed_at is null group by 1",
            row -> Map.entry(row.getString(1), row.getInt(2)))
        .stream()
        .filter(entry -> mayRun(entry.getKey()))
        .forEach(entry -> latest.put(entry.getKey(), entry.getValue()));
    return latest;
  }

  /** The columns that some policy lets it read, by table. One that is gone is left out. */
  Map<String, List<String>> readable() {
    Map<String, List<String>> all = new TreeMap<>();
    policies.stream()
        .map(Grants::tableOf)
        .filter(Objects::nonNull)
        .distinct()
        .forEach(name -> existing(name).ifPresent(table -> all.put(name, columns(table))));
    return all;
  }

  private Optional<TableModel> existing(String name) {
    try {
      return Optional.of(server.table(name));
    } catch (EarmarkException e) {
      if (!e.code().isBadInput()) {
        throw e;
      }
      return Optional.empty();
    }
  }

  List<String> columns(TableModel table) {
    return table.columns().stream()
        .map(ColumnModel::name)
        .filter(
            name -> on(table.name()).anyMatch(policy -> policy.sharing().columns().contains(name)))
        .toList();
  }

  /** A table that it may read. Whether another exists is none of its business. */
  TableModel table(String typed) {
    String name = Names.table(typed);
    if (!mayRead(name)) {
      throw refusal("No policy lets " + principal + " read " + name + " on a device.");
    }
    return server.table(name);
  }

  /** A table that it may read, or that one of its programs names. */
  TableModel known(String typed) {
    String name = Names.table(typed);
    return !mayRead(name) && isIn(name, Program::tables) ? server.table(name) : table(name);
  }

  /** Whether one of its programs has a table among these. */
  boolean isIn(String table, Function<Program, Set<String>> tables) {
    return programs().entrySet().stream()
        .flatMap(program -> server.source(program.getKey(), program.getValue()).stream())
        .anyMatch(source -> tables.apply(server.parsed(source)).contains(table));
  }

  boolean mayRead(String table) {
    return on(table).findAny().isPresent();
  }

  /** The rows in which it may read all these columns: those of each policy that has them all. */
  RowPredicate rows(TableModel table, Collection<String> columns) {
    List<String> readable = columns(table);
    for (String column : columns) {
      if (!readable.contains(column)) {
        throw refusal(
            "No policy lets "
                + principal
                + " read the column "
                + Type.shown(column)
                + " of "
                + table.name()
                + " on a device.");
      }
    }
    return RowPredicate.any(
        on(table.name())
            .filter(policy -> policy.sharing().columns().containsAll(columns))
            .map(policy -> rows(table, policy))
            .toList());
  }

  private RowPredicate rows(TableModel table, Policy policy) {
    String rows = policy.sharing().rows();
    try {
      return rows == null ? RowPredicate.TRUE : table.predicateFor(principal, rows);
    } catch (EarmarkException stale) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "The --where of policy " + policy.name() + " no longer fits its table.",
          stale);
    }
  }

  /** Whether it may read all that it can of every row that could match. */
  boolean seesAll(TableModel table, RowPredicate predicate) {
    return Overlap.implies(predicate, rows(table, columns(table)));
  }

  /** Reads a device's predicate, which can only name what the device may read. */
  RowPredicate predicate(TableModel table, String text) {
    List<String> readable = columns(table);
    return PredicateParser.parse(
            text,
            List.of(),
            table.name(),
            table.columns().stream()
                .filter(column -> readable.contains(column.name()))
                .map(ColumnModel::field)
                .toList())
        .predicate();
  }

  private Stream<Policy> on(String table) {
    return policies.stream().filter(policy -> table.equals(tableOf(policy)));
  }

  private static @Nullable String tableOf(Policy policy) {
    return policy.sharing().columns().isEmpty() || policy.target() == null
        ? null
        : Names.table(policy.target().name());
  }
}
