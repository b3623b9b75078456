package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.RowCalls;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.engine.Scopes;
import io.earmark.multiversion.VersionedTable;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Multiversion tables in a shop's database. */
final class Library {
  private final Shop shop;

  final Engine engine;

  Library(Shop shop, String versions) {
    this.shop = shop;
    this.engine = shop.engine;
    shop.db.execute(
        """
        create table item (id text primary key, n integer);
        insert into item values ('x', 0), ('y', 0), ('z', 0);
        select earmark.add_multiversion('item', '%s')"""
            .formatted(versions));
  }

  static VersionedTable table(Scope scope, String name) {
    return new RowCalls(Scopes.of(scope), name, null);
  }

  static VersionedTable items(Scope scope) {
    return table(scope, "item");
  }

  static int read(Scope scope, String key) {
    return items(scope).read(key).orElseThrow().number("n").intValueExact();
  }

  static void write(Scope scope, String key, int value) {
    assertThat(items(scope).update(key, Map.of("n", value))).isPresent();
  }

  /** A transaction that has its timestamp, so that the next one is younger. */
  Branch start() {
    Branch branch = shop.begin();
    items(branch).read("nothing " + branch.id());
    return branch;
  }

  /** Makes a call that must come to wait for another transaction. */
  <T> CompletableFuture<T> waits(Branch waiter, Branch other, Supplier<T> call) {
    CompletableFuture<T> result = inBackground(call);
    await()
        .until(
            () ->
                result.isDone()
                    || shop.db.number(
                            "select count(*) from earmark.mv_transaction where id = '%s' and waits_for = '%s'"
                                .formatted(waiter.id(), other.id()))
                        == 1);
    assertThat(result).as("a call that should wait").isNotDone();
    return result;
  }

  /** The table's rows as plain SQL sees them once all that can be terminated is. */
  String stored() {
    engine.terminateVersions();
    return String.join(" ", shop.db.strings("select id || n from item order by id"));
  }

  void awaitQuiet() {
    await()
        .until(
            () ->
                shop.db.number(
                        "select (select count(*) from earmark.mv_lock) + count(*) from earmark.mv_transaction where terminated_at is null")
                    == 0);
  }
}
