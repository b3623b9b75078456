package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Rules for every function of the schema, those made for a column or table included. */
class CatalogTest {

  private static final String FUNCTIONS =
      "select distinct regexp_replace(proname, '_\\d+$', '_N') from pg_proc p where pronamespace = 'earmark'::regnamespace and ";

  private static final String FIXED_PATH =
      "coalesce('search_path=pg_catalog, pg_temp' = any (proconfig), false)";

  private static final Pattern DECLARATIONS = Pattern.compile("(?s)\\bdeclare\n(.*?)\n *begin\n");
  private static final Pattern TYPE =
      Pattern.compile("(?:^|;(?: *--.*)?\n)(?: *--.*\n)* +\\w+ +(?:constant )?([\\w.]+)");

  @RegisterExtension final Shop shop = Office.shop();

  private List<String> functions(String condition) {
    return shop.db.strings(FUNCTIONS + condition);
  }

  @Test
  void onlyTheGuardsTwoReadersTheMarkAndADevicesRecordsRunWithTheInstallersRights() {
    assertThat(functions("prosecdef"))
        .containsExactlyInAnyOrder(
            "identity",
            "own_items",
            "mark",
            "enter_device",
            "record_run",
            "guard_N",
            "guard_truncate",
            "guard_table_N",
            "guard_table_truncate",
            "mv_guard",
            "mv_guard_truncate",
            "bi_guard",
            "bi_guard_gate");
    assertThat(functions("proowner <> 'shop_install'::regrole")).isEmpty();
  }

  /**
   * Every other function has its caller's rights and path, and only Earmark's roles can call it.
   */
  @Test
  void noFunctionThatAnApplicationCanReachUsesTheApplicationsSearchPath() {
    String reachable = "(prosecdef or has_function_privilege('shop_app', p.oid, 'execute'))";

    assertThat(functions(reachable + " and prosqlbody is null and not " + FIXED_PATH)).isEmpty();
    assertThat(functions("proconfig::text like '%search_path%' and not " + FIXED_PATH)).isEmpty();
  }

  @Test
  void everyoneMayCallOnlyWhatABoundConnectionNeeds() {
    assertThat(functions("has_function_privilege('shop_app', p.oid, 'execute')"))
        .containsExactlyInAnyOrder(
            "identity",
            "own_items",
            "bind",
            "mark",
            "enter_device",
            "record_run",
            "fail",
            "key_part",
            "shift_N");
  }

  @Test
  void neitherRunnerNorObserverCanPutAGuardOnATableOfItsOwn() {
    for (String role : List.of(Office.RUNNER, Office.OBSERVER)) {
      String may = "has_function_privilege('%s', p.oid, 'execute')".formatted(role);

      assertThat(functions("prorettype = 'trigger'::regtype and " + may)).isEmpty();
      assertThat(functions("prorettype <> 'trigger'::regtype and not " + may)).isEmpty();
    }
  }

  /**
   * A session looks these types up once, perhaps on a path where its temporary types come first.
   */
  @Test
  void everyVariablesTypeHasItsSchemaOrIsAKeyword() {
    List<String> types =
        shop
            .db
            .strings(
                "select prosrc from pg_proc where pronamespace = 'earmark'::regnamespace and prosqlbody is null")
            .stream()
            .flatMap(source -> DECLARATIONS.matcher(source).results())
            .flatMap(block -> TYPE.matcher(block.group(1)).results())
            .map(variable -> variable.group(1))
            .toList();

    assertThat(types)
        .hasSizeGreaterThan(100)
        .allMatch(
            type ->
                type.matches("(pg_catalog|earmark)\\.\\w+|integer|bigint|boolean|numeric|real"));
  }
}
