package io.earmark.connector;

import static io.earmark.connector.Rig.assertCode;
import static io.earmark.connector.Rig.xid;
import static javax.transaction.xa.XAResource.TMENDRSCAN;
import static javax.transaction.xa.XAResource.TMNOFLAGS;
import static javax.transaction.xa.XAResource.TMSTARTRSCAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.connector.internal.Databases;
import io.earmark.internal.owner.Verb;
import io.earmark.testkit.Relay;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class RecoveryTest {

  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aPreparedBranchOutlivesItsConnectionAndItsServer(boolean restart) throws XAException {
    Databases adapter = rig.adapter();
    Rig.Link first = rig.connect(adapter);
    Xid commits = first.prepared("commits", 3);
    Xid rollsBack = first.prepared("rolls back", 4);
    first.managed().destroy();
    if (restart) {
      adapter.close();
    }

    XAResource xa = rig.connect(restart ? rig.adapter() : adapter).xa();

    assertThat(xa.recover(TMSTARTRSCAN | TMENDRSCAN))
        .hasSize(2)
        .allMatch(x -> x.equals(commits) || x.equals(rollsBack));
    xa.commit(commits, false);
    xa.rollback(rollsBack);
    assertThat(xa.recover(TMSTARTRSCAN | TMENDRSCAN)).isEmpty();
    rig.assertSettledAt(7);
  }

  @Test
  void aScanListsEachPreparedBranchOnceAndItsXidsAreEqualByValue() throws XAException {
    Rig.Link link = rig.connect(rig.adapter());
    link.prepared("one", 1);
    link.prepared("two", 1);
    link.taking("only active", 1);
    XAResource xa = link.xa();

    List<Xid> scan = new ArrayList<>(List.of(xa.recover(TMSTARTRSCAN)));
    scan.addAll(List.of(xa.recover(TMNOFLAGS)));
    scan.addAll(List.of(xa.recover(TMENDRSCAN)));

    assertThat(scan)
        .map(xid -> new String(xid.getGlobalTransactionId(), StandardCharsets.UTF_8))
        .containsExactlyInAnyOrder("one", "two");
    assertThat(Set.of(xa.recover(TMSTARTRSCAN | TMENDRSCAN))).isEqualTo(Set.copyOf(scan));
  }

  @Test
  void whileTheDatabaseIsAwayTheManagerIsToldToTryAgain() throws Exception {
    Relay relay = rig.closing(new Relay(rig.db));
    Rig.Link link = Rig.connect(rig.adapter(Duration.ofSeconds(1)), "main", relay.dataSource());
    await().ignoreExceptions().until(() -> link.stock().read("A") != null);
    Xid commits = link.prepared("commits", 3);
    Xid rollsBack = link.prepared("rolls back", 1);
    Xid unprepared = link.taking("unprepared", 1);
    Xid active = link.taking("active", 1);
    XAResource xa = link.xa();
    relay.setUp(false);

    assertCode(XAException.XAER_RMFAIL, () -> xa.commit(commits, false));
    assertCode(XAException.XAER_RMFAIL, () -> xa.commit(commits, false));
    assertCode(XAException.XAER_RMFAIL, () -> xa.rollback(rollsBack));
    assertCode(XAException.XAER_RMFAIL, () -> xa.recover(TMSTARTRSCAN));
    assertCode(XAException.XA_RBCOMMFAIL, () -> xa.prepare(unprepared));
    xa.rollback(active);

    relay.setUp(true);
    await().ignoreExceptions().until(() -> xa.recover(TMSTARTRSCAN).length == 2);
    xa.commit(commits, false);
    xa.rollback(rollsBack);
    rig.assertSettledAt(7);
  }

  @Test
  void aPrepareWhoseOutcomeIsUnknownIsFoundByRecovery() throws Exception {
    Relay relay = rig.closing(new Relay(rig.db));
    Rig.Link link = Rig.connect(rig.adapter(Duration.ofSeconds(1)), "main", relay.dataSource());
    await().ignoreExceptions().until(() -> link.stock().read("A") != null);
    Xid xid = link.taking("t", 3);
    CompletableFuture<Relay.Intercepted> cut =
        relay.cutAt("insert into earmark.lane as l").whenComplete((kept, e) -> relay.setUp(false));

    assertCode(XAException.XAER_RMFAIL, () -> link.xa().prepare(xid));
    assertCode(XAException.XAER_RMFAIL, () -> link.xa().rollback(xid));
    cut.join().deliver();

    XAResource later = rig.connect(rig.adapter()).xa();
    assertThat(later.recover(TMSTARTRSCAN)).singleElement().isEqualTo(xid);
    later.rollback(xid);
    rig.assertSettledAt(10);
  }

  @ParameterizedTest
  @EnumSource(names = {"FORCE_COMMIT", "FORCE_ROLLBACK"})
  void aForcedBranchGivesItsHeuristicCodeUntilItIsForgotten(Verb forced) throws XAException {
    Rig.Link link = rig.connect(rig.adapter());
    Xid xid = link.prepared("t", 3);
    rig.force(forced);
    boolean committed = forced == Verb.FORCE_COMMIT;
    XAResource restarted = rig.connect(rig.adapter()).xa();

    for (XAResource xa : List.of(link.xa(), link.xa(), restarted)) {
      if (committed) {
        assertCode(XAException.XA_HEURCOM, () -> xa.rollback(xid));
      } else {
        assertCode(XAException.XA_HEURRB, () -> xa.commit(xid, false));
      }
      assertThat(xa.recover(TMSTARTRSCAN)).singleElement().isEqualTo(xid);
    }
    assertThat(link.stock().read("A").available()).isEqualTo(committed ? "7" : "10");

    restarted.forget(xid);
    assertThat(restarted.recover(TMSTARTRSCAN)).isEmpty();
    rig.assertSettledAt(committed ? 7 : 10);
  }

  @Test
  void aManagerThatAgreesWithTheOperatorHearsNothingOfIt() throws XAException {
    Rig.Link link = rig.connect(rig.adapter());
    Xid xid = link.prepared("t", 3);
    rig.force(Verb.FORCE_COMMIT);

    link.xa().commit(xid, false);

    rig.assertSettledAt(7);
  }

  @Test
  void anActiveBranchThatAnOperatorRolledBackLearnsWhyAtItsVote() throws XAException {
    Rig.Link link = rig.connect(rig.adapter());
    Xid xid = link.taking("t", 3);
    rig.force(Verb.FORCE_ROLLBACK);

    assertThatThrownBy(() -> link.xa().prepare(xid))
        .hasMessageContaining("an operator has rolled it back");

    link.xa().rollback(xid);
    rig.assertSettledAt(10);
  }
}
