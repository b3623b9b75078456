package io.earmark.connector;

import static io.earmark.connector.Rig.assertCode;
import static io.earmark.connector.Rig.newDatabase;
import static io.earmark.connector.Rig.xid;
import static javax.transaction.xa.XAException.XAER_DUPID;
import static javax.transaction.xa.XAException.XAER_INVAL;
import static javax.transaction.xa.XAException.XAER_NOTA;
import static javax.transaction.xa.XAException.XAER_OUTSIDE;
import static javax.transaction.xa.XAException.XAER_PROTO;
import static javax.transaction.xa.XAException.XA_RBROLLBACK;
import static javax.transaction.xa.XAResource.TMFAIL;
import static javax.transaction.xa.XAResource.TMJOIN;
import static javax.transaction.xa.XAResource.TMNOFLAGS;
import static javax.transaction.xa.XAResource.TMRESUME;
import static javax.transaction.xa.XAResource.TMSUCCESS;
import static javax.transaction.xa.XAResource.TMSUSPEND;
import static javax.transaction.xa.XAResource.XA_OK;
import static javax.transaction.xa.XAResource.XA_RDONLY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.connector.internal.Databases;
import io.earmark.testkit.Database;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.LocalTransaction;
import jakarta.resource.spi.LocalTransactionException;
import java.util.List;
import javax.sql.XAConnection;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class XaContractTest {

  @RegisterExtension final Rig rig = new Rig();

  private Databases adapter;
  private Rig.Link link;
  private XAResource xa;

  @BeforeEach
  void connect() {
    adapter = rig.adapter();
    link = rig.connect(adapter);
    xa = link.xa();
  }

  @ParameterizedTest
  @ValueSource(strings = {"main", "another name for it"})
  void aJoinedConnectionWorksInTheSameBranch(String dataSource) throws XAException {
    Rig.Link other = Rig.connect(adapter, dataSource, rig.db.dataSource());
    Xid xid = link.taking("t", 3);

    other.xa().start(xid, TMJOIN);
    assertThat(other.stock().read("A").value()).isEqualTo("7");
    other.stock().take("A", 4);
    other.xa().end(xid, TMSUCCESS);

    assertThat(rig.db.strings("select net from earmark.claim")).containsExactly("-7");
    assertThat(other.xa().prepare(xid)).isEqualTo(XA_OK);
    xa.commit(xid, false);
    rig.assertSettledAt(3);
  }

  @Test
  void aTransactionRunWhileAnotherIsSuspendedStaysApartFromIt() throws XAException {
    Xid outer = xid("outer");
    xa.start(outer, TMNOFLAGS);
    link.stock().take("A", 1);
    xa.end(outer, TMSUSPEND);

    xa.rollback(link.taking("inner", 5));
    link.stock().take("A", 2);

    xa.start(outer, TMRESUME);
    link.stock().take("A", 3);
    xa.end(outer, TMSUCCESS);
    assertThat(rig.db.number("select stock from product")).isEqualTo(8);
    xa.commit(outer, true);
    rig.assertSettledAt(4);
  }

  @Test
  void theXidsOfOneGlobalTransactionShareItsChangesAndTheLastToVoteCarriesThem()
      throws XAException {
    Rig.Link other = rig.connect(adapter);
    Xid first = new Rig.TestXid("t", "1");
    Xid second = new Rig.TestXid("t", "2");
    xa.start(first, TMNOFLAGS);
    other.xa().start(second, TMNOFLAGS);
    link.stock().add("A", 5);
    other.stock().take("A", 12);
    xa.end(first, TMSUCCESS);
    other.xa().end(second, TMSUCCESS);

    assertThat(xa.prepare(first)).isEqualTo(XA_RDONLY);
    assertThat(other.xa().prepare(second)).isEqualTo(XA_OK);

    Xid[] inDoubt = xa.recover(XAResource.TMSTARTRSCAN);
    assertThat(inDoubt).singleElement().isEqualTo(second);
    other.xa().commit(second, false);
    rig.assertSettledAt(3);
  }

  @Test
  void resourcesAreTheSameExactlyIfTheirDatabaseIs() throws Exception {
    Database original = newDatabase();
    String copy = original.name() + "_copy";
    rig.db.execute("create database " + copy + " template " + original.name());
    XAResource there = Rig.connect(adapter, "there", original.dataSource()).xa();
    XAConnection foreign = rig.db.xaDataSource().getXAConnection();

    assertThat(xa.isSameRM(rig.connect(adapter).xa())).isTrue();
    assertThat(xa.isSameRM(Rig.connect(adapter, "alias", rig.db.dataSource()).xa())).isTrue();
    assertThat(xa.isSameRM(there)).isFalse();
    assertThat(
            there.isSameRM(
                Rig.connect(adapter, "copy", new Database(original.port(), copy).dataSource())
                    .xa()))
        .isFalse();
    assertThat(xa.isSameRM(foreign.getXAResource())).isFalse();
    assertThat(xa.isSameRM(null)).isFalse();
    foreign.close();
  }

  @Test
  void aBranchThatHoldsNothingVotesReadOnly() throws XAException {
    List<Runnable> idleWork =
        List.of(
            () -> link.stock().read("A"),
            () -> link.stock().tryTake("A", 11),
            () -> {
              link.stock().take("A", 2);
              link.stock().add("A", 2);
            });
    for (Runnable work : idleWork) {
      xa.start(xid("t"), TMNOFLAGS);
      work.run();
      xa.end(xid("t"), TMSUCCESS);

      assertThat(xa.prepare(xid("t"))).isEqualTo(XA_RDONLY);
      rig.assertSettledAt(10);
    }
  }

  @Test
  void aFailedPrepareAndThenARollbackLeaveNothingAndNoHeuristic() throws XAException {
    Xid lost = link.taking("lost", 3);
    rig.db.execute("update earmark.owner set steps = 0");
    assertCode(XAException.XA_RBINTEGRITY, () -> xa.prepare(lost));
    xa.rollback(lost);
    rig.assertSettledAt(10);

    Xid failed = xid("failed");
    xa.start(failed, TMNOFLAGS);
    link.stock().take("A", 3);
    xa.end(failed, TMFAIL);
    assertCode(XA_RBROLLBACK, () -> xa.prepare(failed));
    xa.rollback(failed);
    rig.assertSettledAt(10);

    assertThat(xa.recover(XAResource.TMSTARTRSCAN)).isEmpty();
  }

  @Test
  void holdsEndWithTheTimeOutThatTheManagerSets() throws XAException {
    link.stock().read("A");
    assertThat(xa.setTransactionTimeout(2)).isTrue();
    Xid xid = link.taking("slow", 10);

    rig.assertSettledAt(10);

    assertCode(XAException.XA_RBTIMEOUT, () -> xa.commit(xid, true));
    xa.setTransactionTimeout(0);
    assertThat(xa.getTransactionTimeout()).isEqualTo(120);
  }

  @Test
  void aCallAfterAReapersRollbackFailsRatherThanCommitsByItself() throws XAException {
    xa.start(xid("t"), TMNOFLAGS);
    link.stock().take("A", 1);
    xa.rollback(xid("t"));

    assertThatThrownBy(() -> link.stock().take("A", 1)).hasMessageStartingWith("EM-302");
    rig.assertSettledAt(10);
  }

  @Test
  void eachMisuseHasItsCodeAndHarmsNothing() throws Exception {
    Xid xid = xid("t");
    Xid unknown = xid("unknown");
    assertCode(XAER_INVAL, () -> xa.start(null, TMNOFLAGS));
    assertCode(XAER_INVAL, () -> xa.start(xid, TMSUCCESS));
    assertCode(XAER_INVAL, () -> xa.recover(TMJOIN));
    assertCode(XAER_INVAL, () -> xa.setTransactionTimeout(-1));
    assertCode(XAER_NOTA, () -> xa.start(unknown, TMJOIN));
    assertCode(XAER_NOTA, () -> xa.start(unknown, TMRESUME));
    assertCode(XAER_NOTA, () -> xa.end(unknown, TMSUCCESS));
    assertCode(XAER_NOTA, () -> xa.prepare(unknown));
    assertCode(XAER_NOTA, () -> xa.commit(unknown, true));
    assertCode(XAER_NOTA, () -> xa.commit(unknown, false));
    assertCode(XAER_NOTA, () -> xa.rollback(unknown));
    assertCode(XAER_NOTA, () -> xa.forget(unknown));
    link.managed().getLocalTransaction().begin();
    assertCode(XAER_OUTSIDE, () -> xa.start(xid, TMNOFLAGS));
    link.managed().getLocalTransaction().rollback();

    xa.start(xid, TMNOFLAGS);
    link.stock().take("A", 1);
    assertCode(XAER_PROTO, () -> xa.start(unknown, TMNOFLAGS));
    assertCode(XAER_INVAL, () -> xa.end(xid, TMJOIN));
    assertCode(XAER_PROTO, () -> xa.prepare(xid));
    assertCode(XAER_PROTO, () -> xa.commit(xid, true));
    xa.end(xid, TMSUCCESS);
    assertCode(XAER_PROTO, () -> xa.end(xid, TMSUCCESS));
    assertCode(XAER_DUPID, () -> xa.start(xid, TMNOFLAGS));
    assertCode(XAER_PROTO, () -> xa.start(xid, TMRESUME));
    assertCode(XAER_PROTO, () -> xa.commit(xid, false));
    assertThat(xa.prepare(xid)).isEqualTo(XA_OK);
    assertCode(XAER_PROTO, () -> xa.prepare(xid));
    assertCode(XAER_PROTO, () -> xa.commit(xid, true));
    assertCode(XAER_NOTA, () -> xa.forget(xid));

    xa.commit(xid, false);
    assertCode(XAER_NOTA, () -> xa.commit(xid, false));
    rig.assertSettledAt(9);
  }

  @Test
  void aLocalTransactionCommitsOrRollsBackAsAWhole() throws ResourceException {
    LocalTransaction local = link.managed().getLocalTransaction();
    local.begin();
    link.stock().take("A", 1);
    assertThatThrownBy(local::begin).isInstanceOf(LocalTransactionException.class);
    local.rollback();

    local.begin();
    link.stock().take("A", 2);
    link.stock().take("A", 3);
    assertThat(rig.db.number("select stock from product")).isEqualTo(10);
    local.commit();

    assertThatThrownBy(local::commit).isInstanceOf(LocalTransactionException.class);
    rig.assertSettledAt(5);
  }
}
