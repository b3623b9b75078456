package io.earmark.container.annotations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.cdi.Quota;
import io.earmark.container.annotations.faulty.Careless;
import io.earmark.container.annotations.faulty.Plain;
import io.earmark.container.annotations.faulty.Sealed;
import io.earmark.container.annotations.faulty.Shelved;
import io.earmark.container.annotations.faulty.Stray;
import io.earmark.container.annotations.sound.Till;
import io.earmark.liberty.Project;
import io.earmark.liberty.Server;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.regex.Pattern;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.importer.ExplodedImporter;
import org.jboss.shrinkwrap.api.spec.JavaArchive;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The method annotations on any server, in an application that deploys and one that must not. */
public abstract class AnnotationFlows {

  private final Server server;
  private final Database database;

  /** The server has been given {@link #sound} as the shop, and {@link #faulty}. */
  protected AnnotationFlows(Server server, Database database) {
    this.server = server;
    this.database = database;
  }

  /** Adds what the two applications need to a database that has the shop. */
  public static void install(Database database) {
    database.execute("insert into earmark.role values ('clerk', false)");
    database.execute("insert into product values ('gift', '', 10), ('event', '', 10)");
    database.execute("create table page (name text primary key, words int)");
    database.execute("select earmark.add_multiversion('page', 'many')");
  }

  /** The application whose annotations are right. */
  public static WebArchive sound() {
    return war().addPackage(Till.class.getPackage());
  }

  /** The application with twelve mistakes. */
  public static WebArchive faulty() {
    return war()
        .addClasses(Careless.class, Sealed.class, Stray.class)
        .addAsLibrary(
            ShrinkWrap.create(JavaArchive.class, "shelved.jar")
                .addClass(Shelved.class)
                .addAsManifestResource(
                    new StringAsset(
                        "<beans xmlns='https://jakarta.ee/xml/ns/jakartaee' version='4.0' bean-discovery-mode='none'/>"),
                    "beans.xml"))
        .addAsLibrary(
            ShrinkWrap.create(JavaArchive.class, "plain.jar").addClass(Plain.class).addManifest());
  }

  private static WebArchive war() {
    Path cdi = Project.jarOf(Quota.class);
    return ShrinkWrap.create(WebArchive.class)
        .addAsLibrary(
            Files.isDirectory(cdi)
                ? ShrinkWrap.create(ExplodedImporter.class, "earmark-cdi.jar")
                    .importDirectory(cdi.toFile())
                    .as(JavaArchive.class)
                : ShrinkWrap.createFromZipFile(JavaArchive.class, cdi.toFile()));
  }

  /** Whether the server has started the faulty application. */
  protected abstract boolean faultyHasStarted();

  /** Each product starts at 10. A method sees what others could take, and its role. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          # scenario     | seen                  | left
          required       | 7 none                | 8
          refused        | EM-101                | 10
          joined         | 3 none, 3 none        | 10
          joined-undone  | Undone                | 10
          apart          | 7 owner, 8 clerk      | 8
          apart-undone   | Undone                | 8
          mandatory      | 9 owner, 9 owner      | 10
          kept           | Kept                  | 8
          undone         | Undone                | 10
          cdi            | 5 owner               | 8
          cdi-kept       | Kept                  | 8
          cdi-undone     | IllegalStateException | 10
          same-role      | 10 clerk              | 10
          other-role     | EM-303                | 10
          no-transaction | EM-303                | 10
          inherited      | 6 none                | 10
          lines          | 5 none, 9 none        | 10
          all-or-none    | EM-101                | 10
          cart           | bought                | 6
          preempting     | 7 owner REVOKED       | 10
          asynchronous   | 6 none                | 10
          timer          | 8 clerk               | 10
          retried        | run 3, 7 none         | 8
          retried-cdi    | run 3, 10 none        | 8
          given-up       | EM-111                | 10
          not-retried    | Kept                  | 10
          retry-joined   | EM-111                | 10
          """)
  void annotationsFollowTheContainersTransaction(String scenario, String seen, int left)
      throws Exception {
    database.execute("insert into product values ('%s', '', 10)".formatted(scenario));

    assertThat(play(scenario)).isEqualTo(seen);

    // A guard refuses to empty the row for as long as any of the quota is left.
    await()
        .atMost(Duration.ofSeconds(10))
        .pollDelay(Duration.ZERO)
        .ignoreExceptions()
        .untilAsserted(
            () ->
                assertThat(
                        database.strings(
                            "update product set stock = 0 where code = '%s' and stock = %d returning code"
                                .formatted(scenario, left)))
                    .containsExactly(scenario));
  }

  @Test
  void aMessageDrivenMethodGetsItsQuotaAndRole() throws Exception {
    database.execute(
        """
        select earmark.publish('{expired}', '{quota}', array[gen_random_uuid()], '{event}',
                               array[now()], '{null}', '{null}')""");

    assertThat(play("event")).isEqualTo("4 clerk");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Careless.ungoverned(String) | earmark column list
          Careless.arity(String)      | each of [code]
          Careless.typo(String)       | no parameter "cod"
          Careless.typo(String)       | inside() calls it through "this"
          Careless.role()             | earmark role add clerck
          Careless.never()            | the method is NEVER
          Careless.stuck()            | @TransactionAttribute(SUPPORTS)
          Careless.stuck()            | from 1 to 100
          Sealed.shut()               | final
          Stray.lost()                | not a bean
          Shelved.lost()              | not a bean
          Plain.lost()                | not a bean
          """)
  void oneMessageFailsTheDeploymentWithEveryMistake(String site, String remedy) {
    assertThat(faultyHasStarted()).isFalse();
    assertThat(
            server.count(
                "EM-306 .* 12 mistakes:(\\R  .*)*"
                    + Pattern.quote(site)
                    + ".*"
                    + Pattern.quote(remedy)))
        .isPositive();
  }

  private String play(String scenario) throws Exception {
    Shop shop = new Shop(server);
    return shop.send(shop.request("play/" + scenario)).body();
  }
}
