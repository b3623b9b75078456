package io.earmark.bench;

import com.arjuna.ats.arjuna.common.CoreEnvironmentBeanException;
import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.arjuna.objectstore.StoreManager;
import com.arjuna.ats.internal.arjuna.utils.UuidProcessId;
import com.arjuna.ats.jta.common.jtaPropertyManager;
import com.arjuna.common.internal.util.propertyservice.BeanPopulator;
import io.earmark.bench.Contender.Order;
import jakarta.transaction.RollbackException;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.transaction.xa.XAResource;
import org.apache.commons.io.file.PathUtils;

/**
 * The transaction manager of every XA contender: Narayana's default file store, which flushes each
 * commit decision, in a fresh temporary directory.
 *
 * <p>Narayana's settings belong to the JVM, so only one of these may be open at a time.
 */
final class Narayana implements AutoCloseable {

  private final Path log;

  private Narayana(Path log) {
    this.log = log;
  }

  static Narayana start() throws IOException, CoreEnvironmentBeanException {
    arjPropertyManager.getCoreEnvironmentBean().setNodeIdentifier("bench");
    // By default each of these two listens on a port, which only a recovery process would use.
    arjPropertyManager.getCoreEnvironmentBean().setProcessImplementation(new UuidProcessId());
    arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);

    Path log = Files.createTempDirectory("earmark-bench-");
    Class<ObjectStoreEnvironmentBean> settings = ObjectStoreEnvironmentBean.class;
    for (ObjectStoreEnvironmentBean store :
        List.of(
            BeanPopulator.getDefaultInstance(settings),
            BeanPopulator.getNamedInstance(settings, "stateStore"),
            BeanPopulator.getNamedInstance(settings, "communicationStore"))) {
      store.setObjectStoreDir(log.toString());
      store.setObjectStoreSync(true);
      store.setTransactionSync(true);
    }
    return new Narayana(log);
  }

  /** The directory that holds the commit decisions. */
  Path log() {
    return log;
  }

  TransactionManager transactions() {
    return jtaPropertyManager.getJTAEnvironmentBean().getTransactionManager();
  }

  TransactionSynchronizationRegistry registry() {
    return jtaPropertyManager.getJTAEnvironmentBean().getTransactionSynchronizationRegistry();
  }

  /** The order that runs these steps in a transaction of its own, with the resources enlisted. */
  Order inTransaction(Order steps, XAResource... resources) {
    TransactionManager transactions = transactions();
    return () -> {
      transactions.begin();
      try {
        for (XAResource resource : resources) {
          enlist(resource);
        }
        steps.place();
      } catch (Exception e) {
        transactions.rollback();
        throw e;
      }
      transactions.commit();
    };
  }

  void enlist(XAResource resource) throws RollbackException, SystemException {
    if (!transactions().getTransaction().enlistResource(resource)) {
      throw new RunFailed("Narayana did not enlist " + resource + ".");
    }
  }

  @Override
  public void close() throws IOException {
    StoreManager.shutdown();
    PathUtils.deleteDirectory(log);
  }
}
