package io.earmark.container;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.internal.postgres.Schema;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.Project;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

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
