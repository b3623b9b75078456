package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.engine.MarkedBranch;
import io.earmark.internal.postgres.SqlErrors;
import io.earmark.internal.store.CommitMark;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The data source whose connections take part in the application's transactions. */
public final class ApplicationDatabase {

  private static final Logger LOG = System.getLogger("io.earmark");

  /** Such a name means another data source in each part of an application. */
  private static final Pattern SCOPED = Pattern.compile("java:(comp|module|app)/.*");

  private final Supplier<DataSource> finder;
  private final boolean lasting;
  private final AtomicBoolean warned = new AtomicBoolean();
  private volatile @Nullable DataSource known;

  private ApplicationDatabase(Supplier<DataSource> finder, boolean lasting) {
    this.finder = finder;
    this.lasting = lasting;
  }

  /** This one. */
  public static ApplicationDatabase of(DataSource source) {
    return new ApplicationDatabase(() -> source, true);
  }

  /** The one with this JNDI name. */
  public static ApplicationDatabase named(String name) {
    return new ApplicationDatabase(() -> lookUp(name), !SCOPED.matcher(name).matches());
  }

  /** An application that is running has its data sources, so trying again would not help. */
  private static DataSource lookUp(String name) {
    try {
      return Databases.lookUp("applicationDataSource", name);
    } catch (EarmarkException e) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          e.reason() + " It needs the JNDI name that persistence.xml has.",
          e.getCause());
    }
  }

  /**
   * Writes a branch's mark in the thread's transaction. False if that cannot be done safely.
   *
   * <p>A connection that is not the transaction's would commit the mark at once, or drop it. One on
   * which earlier work is still open is safe. If there is none, the first attempt leaves some. The
   * connection must then refuse to roll that back, as only a manager's does, and a new handle must
   * find it.
   */
  boolean mark(MarkedBranch branch) {
    AtomicBoolean stray = new AtomicBoolean();
    CommitMark.Result result =
        use(
            connection -> {
              CommitMark.Result first = branch.mark(connection);
              stray.set(first == CommitMark.Result.UNPROVEN && rollsBack(connection));
              return first;
            });
    if (result == CommitMark.Result.UNPROVEN && !stray.get()) {
      result = use(branch::mark);
    }
    if (result != CommitMark.Result.WRITTEN) {
      String why =
          result == CommitMark.Result.UNFIT
              ? "the applicationDataSource gave a connection that is read-only, or isolated above READ COMMITTED"
              : "the applicationDataSource does not keep one connection in it";
      LOG.log(
          warned.getAndSet(true) ? Level.DEBUG : Level.WARNING,
          "Earmark joins a transaction by XA, because "
              + why
              + ". Unless your data source is XA, a crash can then keep its work and lose Earmark's. This is not logged again.");
    }
    return result == CommitMark.Result.WRITTEN;
  }

  /** Whether it lets anyone end its transaction, which has written nothing. */
  private static boolean rollsBack(Connection connection) {
    try {
      connection.rollback();
      return true;
    } catch (SQLException refused) {
      return false;
    }
  }

  private CommitMark.Result use(Function<Connection, CommitMark.Result> work) {
    DataSource source = known;
    if (source == null) {
      source = finder.get();
      known = lasting ? source : null;
    }
    try (Connection connection = source.getConnection()) {
      return work.apply(connection);
    } catch (SQLException e) {
      // The server may have replaced it.
      known = null;
      EarmarkException error = SqlErrors.translate(e);
      throw new EarmarkException(
          error.code(),
          "The applicationDataSource gave no connection. " + error.reason(),
          error.getCause());
    }
  }
}
