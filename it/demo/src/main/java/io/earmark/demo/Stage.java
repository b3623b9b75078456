package io.earmark.demo;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;

/** PostgreSQL and Liberty, with Earmark and the shop on them. */
record Stage(Postgres postgres, Database database, Liberty liberty, Shop shop)
    implements AutoCloseable {

  static Stage start() {
    Postgres postgres = Postgres.start();
    Database database = Shop.install(postgres.createDatabase("shop"));
    // Named after the port, so that a demo that was left up does not lose its files to the next.
    Liberty liberty = new Liberty("demo-" + postgres.port(), database);
    return new Stage(postgres, database, liberty, Shop.open(liberty));
  }

  @Override
  public void close() {
    liberty.close();
    postgres.close();
  }
}
