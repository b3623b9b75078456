package io.earmark.connector.internal;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.postgres.Schema;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ConnectionEvent;
import jakarta.resource.spi.ConnectionEventListener;
import jakarta.resource.spi.ConnectionRequestInfo;
import jakarta.resource.spi.LocalTransaction;
import jakarta.resource.spi.ManagedConnection;
import jakarta.resource.spi.ManagedConnectionMetaData;
import jakarta.transaction.Status;
import java.io.PrintWriter;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.security.auth.Subject;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * A managed connection. It is only a place in a transaction: the engine has the database
 * connections, so a large pool of these costs nothing, and none breaks when the database does.
 */
public final class PooledConnection implements ManagedConnection {

  private final ManagedDatabase database;
  private final EarmarkXaResource xa;
  private final EarmarkLocalTransaction local;
  private final List<ConnectionEventListener> listeners = new CopyOnWriteArrayList<>();
  private final Set<Handle> handles = ConcurrentHashMap.newKeySet();
  private volatile boolean destroyed;
  private @Nullable PrintWriter logWriter;

  /** A connection that is in no transaction. */
  public PooledConnection(ManagedDatabase database) {
    this.database = database;
    this.xa = new EarmarkXaResource(database, this::inLocalTransaction);
    this.local = new EarmarkLocalTransaction(database.engine(), () -> xa.branch() != null);
  }

  private boolean inLocalTransaction() {
    return local.branch() != null;
  }

  /** Where a call made now belongs. */
  Scope scope() {
    if (!isValid()) {
      throw new EarmarkException(ErrorCode.CLOSED, "The Earmark adapter has stopped.");
    }
    int status = database.adapter().transactionStatus();
    if (status == Status.STATUS_MARKED_ROLLBACK) {
      throw new Doomed("it has timed out, or was marked for rollback");
    }
    Branch branch = xa.branch();
    if (branch == null) {
      branch = local.branch();
    }
    if (branch != null) {
      return branch;
    }
    // A manager that times a transaction out ends the association, and the thread runs on.
    if (status != Status.STATUS_NO_TRANSACTION && status != Status.STATUS_COMMITTED) {
      throw new Doomed("it has timed out or is ending, or the server did not enlist Earmark in it");
    }
    return database.engine();
  }

  void adopt(Branch branch) {
    SharedBranch shared = xa.shared();
    if (shared == null) {
      throw new Doomed("the server did not enlist Earmark in it");
    }
    shared.adopt(branch);
  }

  /** Whether it can still be used. */
  public boolean isValid() {
    return !destroyed && !database.isClosed();
  }

  /** Whether it belongs to this database. */
  public boolean reaches(ManagedDatabase other) {
    return database.equals(other);
  }

  @Override
  public Earmark getConnection(@Nullable Subject subject, @Nullable ConnectionRequestInfo info) {
    Handle handle = new Handle(this);
    handles.add(handle);
    return handle;
  }

  @Override
  public void associateConnection(Object connection) throws ResourceException {
    if (!(connection instanceof Handle handle)) {
      throw new ResourceException("Not a handle of a managed Earmark connection: " + connection);
    }
    PooledConnection previous = handle.moveTo(this);
    if (previous != null) {
      previous.handles.remove(handle);
    }
    handles.add(handle);
  }

  void closed(Handle handle) {
    handles.remove(handle);
    ConnectionEvent event = new ConnectionEvent(this, ConnectionEvent.CONNECTION_CLOSED);
    event.setConnectionHandle(handle);
    listeners.forEach(listener -> listener.connectionClosed(event));
  }

  @Override
  public void cleanup() {
    handles.forEach(handle -> handle.moveTo(null));
    handles.clear();
    xa.dissociate();
    local.abandon();
  }

  @Override
  public void destroy() {
    destroyed = true;
    cleanup();
  }

  @Override
  public XAResource getXAResource() {
    return xa;
  }

  @Override
  public LocalTransaction getLocalTransaction() {
    return local;
  }

  @Override
  public void addConnectionEventListener(ConnectionEventListener listener) {
    listeners.add(listener);
  }

  @Override
  public void removeConnectionEventListener(ConnectionEventListener listener) {
    listeners.remove(listener);
  }

  @Override
  public ManagedConnectionMetaData getMetaData() {
    return new MetaData();
  }

  @Override
  public @Nullable PrintWriter getLogWriter() {
    return logWriter;
  }

  @Override
  public void setLogWriter(@Nullable PrintWriter logWriter) {
    this.logWriter = logWriter;
  }

  private static final class MetaData implements ManagedConnectionMetaData {
    @Override
    public String getEISProductName() {
      return "Earmark";
    }

    @Override
    public String getEISProductVersion() {
      return "schema " + Schema.VERSION;
    }

    @Override
    public int getMaxConnections() {
      return 0; // No limit.
    }

    @Override
    public String getUserName() {
      return ""; // The data source signs on.
    }
  }
}
