package io.earmark.internal.postgres;

import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * One database for all the histories of a class, each on rows of its own. It has a table for each
 * number of versions, named {@code two} and {@code many}, and logs what is written into them.
 */
final class Stage implements BeforeAllCallback, AfterAllCallback {
  static final List<String> TABLES = List.of("two", "many");

  final Shop shop = new Shop();
  private final AtomicInteger histories = new AtomicInteger();
  private List<Engine> engines;

  @Override
  public void beforeAll(ExtensionContext context) {
    shop.beforeEach(context);
    shop.db.execute(
        """
        create table installed (place serial, id text, n integer);
        create function note() returns trigger language plpgsql security definer as $$ begin
          insert into public.installed (id, n) values (coalesce(new.id, old.id), coalesce(new.n, -old.n));
          return null;
        end $$""");
    for (String table : TABLES) {
      shop.db.execute(
          """
          create table TABLE_NAME (id text primary key, n integer not null);
          create trigger note after insert or update or delete on TABLE_NAME for each row execute function note();
          comment on trigger note on TABLE_NAME is 'earmark: safe';
          select earmark.add_multiversion('TABLE_NAME', 'TABLE_NAME')"""
              .replace("TABLE_NAME", table));
    }
    engines = List.of(shop.engine, shop.server(Settings.DEFAULT));
  }

  @Override
  public void afterAll(ExtensionContext context) throws Exception {
    shop.afterEach(context);
  }

  /** A history on two engines, which transactions get in turn. */
  History history(String table) {
    return history(table, engines);
  }

  History history(String table, List<Engine> servers) {
    return new History(shop.db, servers, table, histories.incrementAndGet() + ".");
  }

  /** Plays a {@link Script}, and has the checker judge it. */
  void play(String table, String script) {
    History history = history(table);
    Script.play(history, script);
    history.check();
  }

  void playInBothModes(String script) {
    TABLES.forEach(table -> play(table, script));
  }
}
