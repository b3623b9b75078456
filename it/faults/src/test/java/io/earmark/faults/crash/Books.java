package io.earmark.faults.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/**
 * A shop's databases, what its sellers have told their customers, and the audit of one against the
 * other. Each database has the same stock, and the first also has the orders.
 */
public final class Books {

  static final String STOCK = "product.stock";
  static final String GIFT = "gift";

  /** The product that is only promised, never sold, and the holder of those promises. */
  static final String KEPT = "kept";

  /** The last one soon sells out, so that some orders are refused. */
  static final List<String> GOODS = List.of("mug", "jug", "pot", "rare");

  private static final String SHOP =
      """
      create table product (code text primary key, stock integer not null, at_first integer not null);
      insert into product select code, n, n from (values
        ('mug', 1000000), ('jug', 1000000), ('pot', 1000000), ('gift', 1000000),
        ('kept', 1000000), ('rare', 20)) v (code, n);
      create table sale (id text primary key, code text not null references product, quantity integer not null);
      create table brake ();
      create function wait_for_brake() returns trigger language plpgsql as $$
      begin
        while exists (select from public.brake) loop perform pg_sleep(0.02); end loop;
        return null;
      end $$;
      create trigger braked after update on product for each row execute function wait_for_brake();
      select earmark.add_column('product.stock', min => '0')""";

  private static final String SALES =
      """
      (select * from sale union all
       select id, 'gift', 1 from earmark.request where id like 'GIFT-%' and committed_at is not null) s""";

  private static final String OPEN =
      """
      select 'prepared ' || gid from pg_prepared_xacts where database = current_database()
      union all select concat_ws(' ', state, kind, id, xid) from earmark.owner
                where (state in ('active', 'prepared') or heuristic)
                  and id not in (select id from earmark.promise where holder = 'kept')
      union all select 'claim of ' || owner from earmark.claim where key <> 'kept'
      union all select 'request ' || id from earmark.request where committed_at is null
      union all select 'sums of ' || key from earmark.item
                where (held <> 0 and key <> 'kept') or incoming <> 0 or pending <> 0 or unterminated <> 0""";

  private static final String PROMISED =
      """
      select p.id from earmark.promise p join earmark.claim c on c.owner = p.id
      where p.state = 'active' and c.key = 'kept' and c.held = 1""";

  private final List<Database> databases;
  private final Set<String> sold = ConcurrentHashMap.newKeySet();
  private final Set<String> unsold = ConcurrentHashMap.newKeySet();
  private final Set<String> unknown = ConcurrentHashMap.newKeySet();
  private final Set<String> promised = ConcurrentHashMap.newKeySet();
  private final Queue<String> wrongs = new ConcurrentLinkedQueue<>();

  /** Opens a shop with one new database on each of these servers. A server may be named twice. */
  public Books(Postgres... servers) {
    databases =
        List.of(servers).stream().map(server -> server.copyOf("crash", Books::install)).toList();
  }

  private static void install(Database database) {
    Schema.install(database.dataSource());
    database.execute(SHOP);
  }

  /** A wait with room for a slow machine. */
  public static ConditionFactory await(String what) {
    return Awaitility.await(what)
        .atMost(Duration.ofSeconds(90))
        .pollInterval(Duration.ofMillis(50))
        .pollDelay(Duration.ZERO)
        .pollInSameThread();
  }

  public List<Database> databases() {
    return databases;
  }

  /** How many orders were acknowledged as sold. */
  public int sold() {
    return sold.size();
  }

  /** Whether an order has been committed. */
  public boolean has(String order) {
    return databases.get(0).number("select count(*) from " + SALES + " where id = '" + order + "'")
        > 0;
  }

  /** Waits until an order's customer has been told something: sold, unsold or unknown. */
  public String answerTo(String order) {
    await("an answer to " + order)
        .until(() -> sold.contains(order) || unsold.contains(order) || unknown.contains(order));
    if (unknown.contains(order)) {
      return "unknown";
    }
    return sold.contains(order) ? "sold" : "unsold";
  }

  /** Every prepared branch: Earmark's by its xid, and the orders' by PostgreSQL's name for it. */
  public List<String> prepared() {
    String sql =
        """
        select xid from earmark.owner where state = 'prepared' and xid is not null
        union all select gid from pg_prepared_xacts where database = current_database()""";
    return databases.stream().flatMap(database -> database.strings(sql).stream()).toList();
  }

  void note(String outcome, String order) {
    switch (outcome) {
      case "sold" -> sold.add(order);
      case "unsold" -> unsold.add(order);
      case "unknown" -> unknown.add(order);
      case "promised" -> promised.add(order);
      default -> wrongs.add(outcome + " " + order);
    }
  }

  /**
   * Waits until nothing is held or prepared, and checks the books. Each seller must be paused, and
   * running if it has anything to recover.
   */
  public void audit() {
    for (Database database : databases) {
      await("all to end").untilAsserted(() -> assertThat(database.strings(OPEN)).isEmpty());
    }
    assertThat(wrongs).isEmpty();
    Set<String> orders = new HashSet<>(databases.get(0).strings("select id from " + SALES));
    assertThat(sold.stream().filter(id -> !orders.contains(id))).as("sold, and lost").isEmpty();
    assertThat(unsold.stream().filter(orders::contains)).as("unsold, and there").isEmpty();
    Set<String> inForce = new HashSet<>(databases.get(0).strings(PROMISED));
    assertThat(promised.stream().filter(id -> !inForce.contains(id)))
        .as("promised, and lost")
        .isEmpty();
    Map<String, String> ordered =
        byCode(
            databases.get(0),
            "select code || ' ' || sum(quantity) from " + SALES + " group by code");
    for (Database database : databases) {
      assertThat(
              byCode(
                  database,
                  "select code || ' ' || (at_first - stock) from product where stock <> at_first"))
          .as("the stock that has gone, against the orders")
          .isEqualTo(ordered);
      // Only the first database gives gifts.
      ordered.remove(GIFT);
      assertThat(database.number("select min(stock) from product")).isNotNegative();
      try (Admin admin = Admin.connect(database.dataSource())) {
        assertThat(admin.verify().faults()).isEmpty();
      }
    }
  }

  private static Map<String, String> byCode(Database database, String sql) {
    return new TreeMap<>(
        database.strings(sql).stream()
            .map(line -> line.split(" "))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1])));
  }

  @Override
  public String toString() {
    return "%d orders sold, %d refused or rolled back, %d answered as unknown; %d quotas and leases kept"
        .formatted(sold.size(), unsold.size(), unknown.size(), promised.size());
  }
}
