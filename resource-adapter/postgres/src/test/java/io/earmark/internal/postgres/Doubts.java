package io.earmark.internal.postgres;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.Conflict;
import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.bistate.Answer;
import io.earmark.bistate.BiState;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.BiStateCalls;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.engine.Scopes;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** Transactions in doubt on a shop's bi-state tables. They are named T1, T2 and so on. */
final class Doubts {
  private final Shop shop;
  private final Map<UUID, String> names = new HashMap<>();
  private BiState impatient;

  Doubts(Shop shop) {
    this.shop = shop;
  }

  /** A shop with the bi-state tables shelf and book, and the ordinary ones author and loan. */
  static Shop library() {
    return new Shop(
        "doubts",
        db -> {
          Office.install(db);
          db.execute(
              """
              set role shop_install;
              create table author (id int primary key, name text);
              create table shelf (id int primary key, room text);
              create table book (id int primary key, isbn text unique, copies int not null default 1 check (copies >= 0),
                                 shelf int references shelf, author int references author);
              create table loan (id serial primary key, book int references book);
              insert into author values (1, 'Austen'), (2, 'Borges');
              insert into shelf values (1, 'hall'), (2, 'attic');
              insert into book values (1, 'a', 10, 1, 1), (2, 'b', 10, 1, 1), (3, 'c', 10, null, null);
              select earmark.add_bi_state('shelf'), earmark.add_bi_state('book');
              grant all on author, shelf, book, loan, loan_id_seq to shop_app""");
        });
  }

  /** Runs DDL as the installer, and then makes some tables bi-state. */
  void define(String sql, String... tables) {
    shop.db.execute("set role shop_install;" + sql);
    for (String table : tables) {
      shop.db.execute("set role shop_install; select earmark.add_bi_state('" + table + "')");
    }
  }

  static BiState in(Scope scope) {
    return new BiStateCalls(Scopes.of(scope));
  }

  /** Calls that are transactions of their own. */
  BiState alone() {
    return in(shop.engine);
  }

  /** Likewise on a server that soon gives up, and that has read the catalog already. */
  BiState impatient() {
    if (impatient == null) {
      impatient =
          in(shop.server(new Settings(Duration.ofMillis(1500), Duration.ofMinutes(2), 100)));
      await()
          .ignoreExceptions()
          .until(() -> impatient.execute("delete from shelf where id = 0") != null);
    }
    return impatient;
  }

  Branch open(String... statements) {
    Branch branch = shop.begin();
    names.put(branch.id(), "T" + (names.size() + 1));
    for (String statement : statements) {
      in(branch).execute(statement);
    }
    return branch;
  }

  Branch prepared(String... statements) {
    Branch branch = open(statements);
    Shop.prepare(branch);
    return branch;
  }

  /** Decides as recovery does, and waits for the termination. */
  void decide(Branch branch, boolean commit) {
    assertThat(shop.engine.end(commit ? Verb.COMMIT : Verb.ROLLBACK, branch.id()))
        .isEqualTo(Verdict.DONE);
    terminate();
  }

  void terminate() {
    await().until(shop.engine::terminateRows);
  }

  List<String> possible(String select, Object... values) {
    return shown(alone().possible(select, values));
  }

  /** Each row as its values, and its condition unless it is certain. */
  List<String> shown(Answer answer) {
    return answer.rows().stream()
        .map(
            row ->
                row.values().stream().map(String::valueOf).collect(joining(" "))
                    + (row.condition().isCertain()
                        ? ""
                        : " if " + row.condition().describe(names::get)))
        .toList();
  }

  /** Expects a refusal, and gives the branches that it names. */
  List<String> refused(Runnable call, ErrorCode code, String... words) {
    RefusedException e = catchThrowableOfType(RefusedException.class, call::run);
    assertThat(e).as("the refusal").isNotNull().hasMessageStartingWith(code.id());
    for (String word : words) {
      assertThat(e).hasMessageContaining(word);
    }
    return e.conflicts().stream()
        .map(Conflict::owner)
        .map(UUID::fromString)
        .map(names::get)
        .toList();
  }

  /** Expects a statement to break a constraint. */
  List<String> broken(String statement, String... words) {
    return refused(() -> alone().execute(statement), ErrorCode.CONSTRAINT, words);
  }

  void assertAtRest() {
    terminate();
    assertThat(
            shop.db.number(
                "select (select count(*) from earmark.bi_version) + (select count(*) from earmark.bi_transaction)"
                    + " + (select count(*) from earmark.bi_lock)"))
        .as("records left")
        .isZero();
  }
}
