package io.earmark.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * An operator who types only what {@code docs/runbook.md} says. A caller names a command by how it
 * begins, and gives pairs of a word in capitals and what to put in its place.
 */
public final class Runbook {

  /** An indented line that runs the command, or indented lines up to a semicolon. */
  private static final Pattern COMMAND = Pattern.compile("(?m)^ {4}(earmark .*|[^;]+;)$");

  /** Tests run in their module's directory. */
  private static final Path ROOT = Path.of("..", "..");

  /** A line of the page's list of branches in doubt. */
  public record Branch(String global, String resource, String name, String since) {}

  /** How the {@code earmark} command ended, and what it wrote to both streams. */
  public record Result(int status, String output) {}

  private final Database database;
  private final List<String> commands;

  /** An operator of this database. */
  public Runbook(Database database) throws IOException {
    this.database = database;
    this.commands =
        COMMAND
            .matcher(Files.readString(ROOT.resolve("docs/runbook.md")))
            .results()
            .map(match -> match.group(1))
            .toList();
  }

  /** The branches that the page's query lists. */
  public List<Branch> inDoubt() throws SQLException {
    return sql("select split_part(xid").stream()
        .map(row -> new Branch(row.get(0), row.get(1), row.get(2), row.get(3)))
        .toList();
  }

  /** Those of one transaction, by resource. */
  public Map<String, Branch> inDoubt(String global) throws SQLException {
    Map<String, Branch> found = new HashMap<>();
    for (Branch branch : inDoubt()) {
      if (branch.global().equals(global)) {
        found.put(branch.resource(), branch);
      }
    }
    return found;
  }

  /** The request id of an Earmark branch that has one. */
  public String requestOf(Branch branch) throws SQLException {
    return sql("select id from earmark.request where owner", "ID", branch.name()).get(0).get(0);
  }

  /**
   * Finds out whether Earmark has committed the stock of a PostgreSQL branch.
   *
   * @param lacksOrder whether the order with this request id is missing
   * @param insert a statement that inserts the order with this request id
   */
  public boolean hasItsStock(
      Branch branch, Predicate<String> lacksOrder, UnaryOperator<String> insert) throws Exception {
    String since = "select id from earmark.request where committed_at";
    for (List<String> row : sql(since, "SINCE", branch.since())) {
      String request = row.get(0);
      if (lacksOrder.test(request) && blockers(insert.apply(request)).contains(branch.name())) {
        return true;
      }
    }
    return false;
  }

  /** The prepared transactions that a statement waits for. It is rolled back. */
  private List<String> blockers(String insert) throws Exception {
    try (Connection second = database.dataSource().getConnection();
        Statement statement = second.createStatement()) {
      second.setAutoCommit(false);
      statement.setQueryTimeout(60);
      FutureTask<Boolean> waiting = new FutureTask<>(() -> statement.execute(insert));
      Thread session = new Thread(waiting);
      session.start();
      List<List<String>> found = List.of();
      while (found.isEmpty() && !waiting.isDone()) {
        found = sql("select gid from");
      }
      statement.cancel();
      session.join();
      second.rollback();
      return found.stream().map(row -> row.get(0)).toList();
    }
  }

  /** Gives all that is left of a transaction an outcome: {@code commit} or {@code rollback}. */
  public void decide(String global, String outcome) throws Exception {
    for (Branch branch : inDoubt(global).values()) {
      if (branch.resource().equals("earmark")) {
        earmark("tx " + outcome, "ID", branch.name());
      } else {
        sql(outcome + " prepared", "GID", branch.name());
      }
    }
  }

  /** Runs a statement, and returns its rows as text. */
  public List<List<String>> sql(String beginning, String... fillings) throws SQLException {
    List<List<String>> rows = new ArrayList<>();
    try (Connection connection = database.dataSource().getConnection();
        Statement statement = connection.createStatement()) {
      if (statement.execute(command(beginning, fillings))) {
        ResultSet found = statement.getResultSet();
        while (found.next()) {
          List<String> row = new ArrayList<>();
          for (int i = 1; i <= found.getMetaData().getColumnCount(); i++) {
            row.add(String.valueOf(found.getString(i)));
          }
          rows.add(row);
        }
      }
    }
    return rows;
  }

  /** Runs the packaged command, which must succeed, and returns its output. */
  public String earmark(String beginning, String... fillings) throws Exception {
    Result result = attempt(beginning, fillings);
    if (result.status() != 0) {
      throw new IllegalStateException("earmark " + beginning + ": " + result);
    }
    return result.output();
  }

  /** Runs the packaged command, and answers yes if it asks. */
  public Result attempt(String beginning, String... fillings) throws Exception {
    List<String> words = new ArrayList<>();
    words.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    words.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-jar"));
    words.add(ROOT.resolve("admin-cli/target/earmark.jar").toString());
    words.add("--yes");
    List<String> typed = List.of(command("earmark " + beginning, fillings).split(" "));
    words.addAll(typed.subList(1, typed.size()));
    Path output = Files.createTempFile("earmark", ".txt");
    ProcessBuilder builder = new ProcessBuilder(words).redirectErrorStream(true);
    builder.environment().put("EARMARK_DB", database.url());
    Process process = builder.redirectOutput(output.toFile()).start();
    try {
      if (!process.waitFor(2, TimeUnit.MINUTES)) {
        throw new IllegalStateException("earmark " + beginning + " took over two minutes.");
      }
      return new Result(process.exitValue(), Files.readString(output, UTF_8));
    } finally {
      process.destroyForcibly();
      Files.delete(output);
    }
  }

  private String command(String beginning, String... fillings) {
    String command =
        commands.stream()
            .filter(each -> each.startsWith(beginning))
            .findFirst()
            .orElseThrow(() -> new IllegalArgumentException("The runbook has no " + beginning));
    for (int i = 0; i < fillings.length; i += 2) {
      command = command.replace(fillings[i], fillings[i + 1]);
    }
    return command;
  }
}
