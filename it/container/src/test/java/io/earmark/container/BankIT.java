package io.earmark.container;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.Project;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

/** The bank sample on Liberty, as its README sets it up. */
class BankIT extends BankFlows {

  private static Database accounts;
  private static Liberty liberty;

  BankIT() {
    super(liberty, accounts);
  }

  @BeforeAll
  static void openTheBank() throws IOException {
    accounts = Postgres.shared().createDatabase();
    install(accounts);
    liberty = new Liberty("bank", accounts);
    liberty.files().copy(Project.file("server-config/liberty/bank.xml"), "server.xml");
    liberty.files().copy(Project.file("server-config/liberty/entities.xml"), "entities.xml");
    liberty.files().copy(WAR, "apps/bank.war");
    liberty.start();
    liberty.awaitLog("CWWKZ0001I.* bank ", 1);
  }

  @AfterAll
  static void closeTheBank() {
    liberty.close();
  }
}
