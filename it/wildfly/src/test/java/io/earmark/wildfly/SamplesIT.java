package io.earmark.wildfly;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.container.BankFlows;
import io.earmark.container.ShopFlows;
import io.earmark.container.TicketsFlows;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;

/** The three samples as built, side by side on one server and one database. */
class SamplesIT {

  private static Database database;
  private static WildFly wildfly;

  private SamplesIT() {}

  @BeforeAll
  static void start() throws IOException {
    database = Postgres.shared().createDatabase();
    ShopFlows.install(database);
    BankFlows.install(database);
    wildfly = new WildFly("samples", database);
    List.of(Shop.WAR, TicketsFlows.WAR, BankFlows.WAR).forEach(wildfly::add);
    wildfly.addUser("ann", TicketsFlows.PASSWORD, "");
    wildfly.addUser("bob", TicketsFlows.PASSWORD, "");
    wildfly.addUser("agent", TicketsFlows.PASSWORD, "agents");
    wildfly.addUser("clerk", TicketsFlows.PASSWORD, "clerks");
    TicketsFlows.install(database, wildfly::start);
    assertThat(wildfly.console().lines())
        .noneMatch(line -> line.matches(".*( ERROR |WARN +\\[io.earmark).*"));
  }

  @AfterAll
  static void stop() {
    if (wildfly != null) {
      wildfly.close();
    }
  }

  @Nested
  class TheShop extends ShopFlows {
    TheShop() {
      super(wildfly, SamplesIT.database);
    }
  }

  @Nested
  class TheTickets extends TicketsFlows {
    TheTickets() {
      super(wildfly, database);
    }
  }

  @Nested
  class TheBank extends BankFlows {
    TheBank() {
      super(wildfly, database);
    }
  }
}
