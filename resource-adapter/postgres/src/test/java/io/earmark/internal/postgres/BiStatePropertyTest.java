package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.Savepoint;
import io.earmark.bistate.BiState;
import io.earmark.bistate.Changed;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.postgres.PlainReplay.Event;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random statements, queries and constraints, against plain PostgreSQL in every outcome. */
class BiStatePropertyTest {

  private static final int MOST_IN_DOUBT = 8;

  @RegisterExtension final Shop shop = new Shop();
  private final Doubts doubts = new Doubts(shop);
  private final List<Object> story = new ArrayList<>();
  private final List<Branch> undecided = new ArrayList<>();
  private Random random;
  private RandomStatements draw;

  static LongStream seeds() {
    long first = Long.getLong("bistate.first", 1);
    return LongStream.range(first, first + Long.getLong("bistate.seeds", 8));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyOutcomeEqualsTheCommittedOnesInSequence(long seed) throws SQLException {
    random = new Random(seed * 7919);
    draw = new RandomStatements(random);
    RandomStatements.Rules rules = draw.rules();
    doubts.define(rules.tables().formatted(""), "team", "member");
    doubts.define(rules.declared());

    int most = seed % 4 == 0 ? MOST_IN_DOUBT : 3 + random.nextInt(4);
    while (undecided.size() < most) {
      transaction(random.nextInt(4) > 0);
      if (!undecided.isEmpty() && random.nextInt(6) == 0) {
        decide();
      }
    }
    transaction(false);
    while (!undecided.isEmpty()) {
      for (int i = 0; i < 3; i++) {
        story.add(query(doubts.alone()));
      }
      decide();
      if (random.nextBoolean()) {
        transaction(false);
      }
    }
    doubts.assertAtRest();
    look();

    // Earmark checks unique keys at the end of a statement.
    String plain =
        "create schema plain; set search_path = plain;" + rules.tables().formatted("deferrable");
    new PlainReplay(shop.open(plain), rules.violation(), story).run();
  }

  private void transaction(boolean inDoubt) {
    Branch branch = shop.begin();
    BiState tables = Doubts.in(branch);
    List<Event> events = new ArrayList<>();
    for (int wanted = 1 + random.nextInt(2); wanted > 0; ) {
      Savepoint savepoint = random.nextInt(4) == 0 ? branch.savepoint(null) : null;
      boolean undone = savepoint != null && random.nextBoolean();
      String statement = draw.write();
      Changed changed = null;
      try {
        changed = tables.execute(statement);
        wanted -= changed.most() > 0 && !undone ? 1 : 0;
      } catch (RefusedException e) {
        assertThat(e.code()).as("%s: %s", statement, e).isEqualTo(ErrorCode.CONSTRAINT);
      }
      events.add(PlainReplay.write(statement, changed, undone));
      if (undone) {
        savepoint.rollback();
      }
    }
    events.add(query(tables));
    story.add(new PlainReplay.Transaction(branch.id(), events, inDoubt));
    if (inDoubt) {
      Shop.prepare(branch);
      undecided.add(branch);
    } else {
      Shop.commit(branch);
      look();
    }
  }

  private Event query(BiState tables) {
    if (random.nextInt(4) == 0) {
      String select = draw.ranges();
      return PlainReplay.ranges(select, tables.ranges(select));
    }
    String select = draw.query();
    boolean unique = true;
    try {
      tables.unique(select);
    } catch (RefusedException e) {
      unique = false;
    }
    return PlainReplay.query(select, tables.possible(select), tables.certain(select), unique);
  }

  /** Half of the decisions are left unterminated, for the next calls to meet. */
  private void decide() {
    Branch branch = undecided.remove(random.nextInt(undecided.size()));
    boolean commit = random.nextBoolean();
    shop.engine.end(commit ? Verb.COMMIT : Verb.ROLLBACK, branch.id());
    story.add(new PlainReplay.Decision(branch.id(), commit));
    if (random.nextBoolean()) {
      look();
    }
  }

  private void look() {
    doubts.terminate();
    String select = "select t::text from team t union all select m::text from member m";
    story.add(PlainReplay.stored(select, shop.db.strings(select)));
  }
}
