package io.earmark.bench;

import io.earmark.Earmark;
import io.earmark.internal.postgres.Schema;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A contender that runs the real connector, with guards and history on. */
final class OnEarmark implements Contender {

  /** How its transactions commit. */
  enum Mode {
    XA,
    LOCAL,
    /**
     * As {@link #LOCAL}, with half the clients on a second adapter, which shares nothing but the
     * database.
     */
    LOCAL_TWICE
  }

  /** What a client does. */
  interface Script {
    Order of(int client, Earmark earmark, Container container);
  }

  private final Floor floor;
  private final Script script;
  private final Container container;
  private final List<Site> sites = new ArrayList<>();
  private int salesAtOnce = 1;
  private boolean recordsSales = true;

  /** Starts it, after SQL that puts columns under Earmark. */
  OnEarmark(Floor floor, Mode mode, String govern, Script script) throws Exception {
    this.floor = floor;
    this.script = script;
    Schema.install(floor.database.dataSource());
    floor.database.execute(govern);
    container = new Container(floor, mode == Mode.XA);
    for (int i = mode == Mode.LOCAL_TWICE ? 2 : 1; i > 0; i--) {
      sites.add(
          new Site(
              floor.database,
              container.narayana,
              builder ->
                  mode == Mode.XA
                      ? builder
                      : builder.applicationDataSource(container.dataSource())));
    }
  }

  /** Says that each order makes so many sales, which leave no row. */
  OnEarmark unrecorded(int sales) {
    salesAtOnce = sales;
    recordsSales = false;
    return this;
  }

  @Override
  public Order client(int number) {
    return script.of(number, sites.get(number % sites.size()).earmark(), container);
  }

  @Override
  public int salesAtOnce() {
    return salesAtOnce;
  }

  @Override
  public boolean recordsSales() {
    return recordsSales;
  }

  @Override
  public void settle() throws InterruptedException {
    Site.finish(floor.database);
  }

  @Override
  public void verify() {
    Site.verify(floor.database);
  }

  @Override
  public void close() throws IOException {
    sites.forEach(Site::close);
    container.close();
  }
}
