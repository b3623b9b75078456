package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.wire.Protocol;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** The programs and tables that a device has been told of. */
final class Catalog {

  /** A program's version. */
  record Versioned(int version, Program program) {}

  private static final int MAX_PARSED = 2000;

  private final DeviceFile file;
  private final Map<String, Versioned> programs = new HashMap<>();
  private final Map<String, Optional<TableModel>> tables = new HashMap<>();
  private final Map<List<String>, Optional<RowPredicate>> predicates = new HashMap<>();

  Catalog(DeviceFile file) {
    this.file = file;
  }

  Optional<Protocol.Welcome> welcome() {
    return file.setting("welcome", Protocol.Welcome.class);
  }

  String principal() {
    return welcome().orElseThrow().principal();
  }

  /** The columns that it may read; none if it may not read the table. */
  List<String> readable(String table) {
    return welcome().map(welcome -> welcome.readable().get(table)).orElse(List.of());
  }

  List<String> names() {
    return file.texts("select name from program order by 1");
  }

  Versioned program(String name) {
    return programs.computeIfAbsent(
        name,
        unused ->
            file
                .list(
                    "select version, source from program where name = ?",
                    row -> new Versioned(row.getInt(1), Program.parse(row.getString(2))),
                    name)
                .stream()
                .findFirst()
                .orElseThrow(
                    () ->
                        new EarmarkException(
                            ErrorCode.UNKNOWN_NAME,
                            "This device has no program "
                                + Type.shown(name)
                                + (welcome().isEmpty()
                                    ? ": it has never synced."
                                    : ". It has: " + String.join(", ", names())))));
  }

  Optional<TableModel> find(String name) {
    return tables.computeIfAbsent(
        name,
        unused ->
            file.records(TableModel.class, "select json from shape where name = ?", name).stream()
                .findFirst());
  }

  TableModel table(String name) {
    return find(name)
        .orElseThrow(
            () ->
                new EarmarkException(
                    ErrorCode.UNKNOWN_TABLE,
                    "This device knows no table "
                        + name
                        + ". A policy must let it read the table, and then it must sync."));
  }

  /** Empty if it no longer fits the table. */
  Optional<RowPredicate> predicate(TableModel table, String text) {
    if (predicates.size() >= MAX_PARSED) {
      predicates.clear();
    }
    return predicates.computeIfAbsent(
        List.of(table.name(), text),
        unused -> {
          try {
            return Optional.of(table.predicate(text, List.of()).predicate());
          } catch (EarmarkException stale) {
            return Optional.empty();
          }
        });
  }

  /** Replaces all that it has. */
  void refresh(Protocol server, Protocol.Welcome welcome) {
    Map<String, String> sources = new HashMap<>();
    Set<String> named = new TreeSet<>(welcome.readable().keySet());
    welcome
        .programs()
        .forEach(
            (name, version) -> {
              String source =
                  file
                      .texts(
                          "select source from program where name = ? and version = ?",
                          name,
                          version)
                      .stream()
                      .findFirst()
                      .orElseGet(() -> server.program(name, version).text());
              try {
                named.addAll(Program.parse(source).tables());
                sources.put(name, source);
              } catch (EarmarkException ofALaterRelease) {
                LocalDevice.LOG.log(
                    Level.WARNING,
                    "This release cannot read the program "
                        + name
                        + ": "
                        + ofALaterRelease.getMessage());
              }
            });
    List<TableModel> models = new ArrayList<>();
    for (String name : named) {
      try {
        models.add(server.table(name));
      } catch (EarmarkException e) {
        if (!e.code().isBadInput()) {
          throw e;
        }
      }
    }
    file.atomically(
        () -> {
          file.update("delete from program");
          file.update("delete from shape");
          sources.forEach(
              (name, source) ->
                  file.update(
                      "insert into program values (?, ?, ?)",
                      name,
                      welcome.programs().get(name),
                      source));
          models.forEach(
              model ->
                  file.update("insert into shape values (?, ?)", model.name(), Json.write(model)));
          file.set("welcome", welcome);
        });
    programs.clear();
    tables.clear();
    predicates.clear();
  }
}
