package io.earmark.xa;

import static java.nio.charset.StandardCharsets.UTF_8;
import static javax.transaction.xa.XAException.XAER_RMERR;
import static javax.transaction.xa.XAException.XAER_RMFAIL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.Statement;
import javax.sql.XAConnection;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.postgresql.xa.PGXADataSource;

class PostgresXaDataSourceTest {

  private record Named(String name) implements Xid {
    @Override
    public int getFormatId() {
      return 1;
    }

    @Override
    public byte[] getGlobalTransactionId() {
      return name.getBytes(UTF_8);
    }

    @Override
    public byte[] getBranchQualifier() {
      return new byte[] {1};
    }
  }

  private final Database database = Postgres.shared().createDatabase();
  private final Xid xid = new Named(database.name());
  private XAConnection connection;

  @AfterEach
  void close() throws Exception {
    connection.close();
  }

  /** When this fails, the driver has been mended, and this module can go. */
  @Test
  void theDriverAloneCallsABranchRolledBackThatIsStillPrepared() throws Exception {
    XAResource resource = prepared(new PGXADataSource());
    endItsSession();

    assertThat(codeOf(() -> resource.commit(xid, false))).isEqualTo(XAER_RMERR);
    assertThat(database.strings(gids())).hasSize(1);
  }

  @Test
  void aCommitWhoseSessionWasEndedIsToBeTriedAgain() throws Exception {
    XAResource resource = prepared(new PostgresXaDataSource());
    endItsSession();

    assertThat(codeOf(() -> resource.commit(xid, false))).isEqualTo(XAER_RMFAIL);

    connection.close();
    connect(new PostgresXaDataSource()).commit(xid, false);
    assertThat(database.number("select count(*) from sale")).isOne();
  }

  @Test
  void soIsARollback() throws Exception {
    XAResource resource = prepared(new PostgresXaDataSource());
    endItsSession();

    assertThat(codeOf(() -> resource.rollback(xid))).isEqualTo(XAER_RMFAIL);
  }

  @Test
  void soIsAScan() throws Exception {
    XAResource resource = prepared(new PostgresXaDataSource());
    endItsSession();

    assertThat(codeOf(() -> resource.recover(XAResource.TMSTARTRSCAN))).isEqualTo(XAER_RMFAIL);
  }

  @Test
  void aBranchThatSomeoneElseHasEndedIsStillReportedAsGone() throws Exception {
    XAResource resource = prepared(new PostgresXaDataSource());
    database.execute("rollback prepared '" + database.strings(gids()).get(0) + "'");

    assertThat(codeOf(() -> resource.commit(xid, false))).isEqualTo(XAER_RMERR);
  }

  @Test
  void aConnectionWhoseVoteFailedServesTheNextTransaction() throws Exception {
    database.execute("create table sale (id integer unique initially deferred)");
    XAResource resource = connect(new PostgresXaDataSource());
    Xid next = new Named("after " + database.name());
    try (Statement statement = connection.getConnection().createStatement()) {
      resource.start(xid, XAResource.TMNOFLAGS);
      statement.execute("insert into sale values (1), (1)");
      resource.end(xid, XAResource.TMSUCCESS);
      assertThat(codeOf(() -> resource.prepare(xid))).isEqualTo(XAException.XA_RBINTEGRITY);

      resource.start(next, XAResource.TMNOFLAGS);
      statement.execute("insert into sale values (1)");
    }
    resource.end(next, XAResource.TMSUCCESS);
    resource.commit(next, true);

    assertThat(database.number("select count(*) from sale")).isOne();
  }

  private XAResource connect(PGXADataSource source) throws Exception {
    source.setUrl(database.url());
    source.setApplicationName("shop");
    connection = source.getXAConnection();
    return connection.getXAResource();
  }

  private XAResource prepared(PGXADataSource source) throws Exception {
    database.execute("create table sale (id integer)");
    XAResource resource = connect(source);
    try (Statement statement = connection.getConnection().createStatement()) {
      resource.start(xid, XAResource.TMNOFLAGS);
      statement.execute("insert into sale values (1)");
    }
    resource.end(xid, XAResource.TMSUCCESS);
    resource.prepare(xid);
    return resource;
  }

  private void endItsSession() {
    database.execute(
        """
        select pg_terminate_backend(pid, 60000) from pg_stat_activity
        where datname = current_database() and application_name = 'shop'""");
  }

  private static String gids() {
    return "select gid from pg_prepared_xacts where database = current_database()";
  }

  private static int codeOf(ThrowingCallable call) {
    return catchThrowableOfType(XAException.class, call).errorCode;
  }
}
