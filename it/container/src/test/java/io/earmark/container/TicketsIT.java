package io.earmark.container;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.Project;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

/** The tickets sample on Liberty, as its README sets it up. */
class TicketsIT extends TicketsFlows {

  private static final String USERS =
      """
      <server>
        <basicRegistry realm="tickets">
          <user name="ann" password="%1$s"/>
          <user name="bob" password="%1$s"/>
          <user name="agent" password="%1$s"/>
          <user name="clerk" password="%1$s"/>
          <group name="agents"><member name="agent"/></group>
          <group name="clerks"><member name="clerk"/></group>
        </basicRegistry>
      </server>""";

  private static Database theatre;
  private static Liberty liberty;

  TicketsIT() {
    super(liberty, theatre);
  }

  @BeforeAll
  static void openTheTheatre() throws IOException {
    theatre = Postgres.shared().createDatabase();
    liberty = new Liberty("tickets", theatre);
    liberty.files().copy(Project.file("server-config/liberty/tickets.xml"), "server.xml");
    liberty.files().copy(WAR, "apps/tickets.war");
    liberty.files().write("users.xml", USERS.formatted(PASSWORD));
    install(theatre, liberty::start);
    liberty.awaitLog("CWWKZ0001I.* tickets ", 1);
  }

  @AfterAll
  static void closeTheTheatre() {
    liberty.close();
  }
}
