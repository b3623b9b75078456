package io.earmark.container.arquillian;

import io.earmark.container.Fixtures;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;

/** The two databases of the tests that run inside a server. */
public final class InsideDatabases {

  private InsideDatabases() {}

  /** Returns the first. The other has its name followed by {@code _second}. */
  public static Database create() {
    Database first = Shop.install(Postgres.shared().createDatabase());
    first.execute(Fixtures.text("inside/schema.sql"));
    first.execute(Fixtures.text("entities/schema.sql"));
    Shop.install(Postgres.shared().createDatabase(first.name() + "_second"));
    return first;
  }
}
