package io.earmark.faults;

import com.arjuna.ats.arjuna.common.CoreEnvironmentBeanException;
import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.arjuna.common.recoveryPropertyManager;
import com.arjuna.ats.arjuna.coordinator.TxControl;
import com.arjuna.ats.arjuna.recovery.RecoveryManager;
import com.arjuna.ats.arjuna.recovery.RecoveryModule;
import com.arjuna.ats.internal.arjuna.recovery.AtomicActionRecoveryModule;
import com.arjuna.ats.internal.arjuna.utils.UuidProcessId;
import com.arjuna.ats.internal.jta.recovery.arjunacore.XARecoveryModule;
import com.arjuna.ats.internal.jta.resources.arjunacore.XAResourceRecord;
import com.arjuna.ats.internal.jta.resources.arjunacore.XAResourceRecordWrappingPlugin;
import com.arjuna.ats.jta.common.JTAEnvironmentBean;
import com.arjuna.ats.jta.common.jtaPropertyManager;
import com.arjuna.ats.jta.recovery.XAResourceRecoveryHelper;
import com.arjuna.common.internal.util.propertyservice.BeanPopulator;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import javax.transaction.xa.XAResource;
import org.jboss.tm.XAResourceWrapper;

/** This JVM's transaction manager, which recovers only when it is told to. */
public final class Narayana {

  /** System properties, for a JVM that is to recover what an earlier one left. */
  public static final String NODE = "narayana.node";

  public static final String LOG = "narayana.log";

  private static final JTAEnvironmentBean JTA = configure();

  private Narayana() {}

  private static JTAEnvironmentBean configure() {
    try {
      arjPropertyManager
          .getCoreEnvironmentBean()
          .setNodeIdentifier(System.getProperty(NODE, "tests"));
    } catch (CoreEnvironmentBeanException e) {
      throw new IllegalStateException(e);
    }
    // By default each of these two listens on a port.
    arjPropertyManager.getCoreEnvironmentBean().setProcessImplementation(new UuidProcessId());
    arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);
    String log = System.getProperty(LOG, "target/narayana/" + UUID.randomUUID());
    Class<ObjectStoreEnvironmentBean> stores = ObjectStoreEnvironmentBean.class;
    BeanPopulator.getDefaultInstance(stores).setObjectStoreDir(log);
    BeanPopulator.getNamedInstance(stores, "stateStore").setObjectStoreDir(log);
    BeanPopulator.getNamedInstance(stores, "communicationStore").setObjectStoreDir(log);
    recoveryPropertyManager.getRecoveryEnvironmentBean().setExpiryScannerClassNames(List.of());
    recoveryPropertyManager
        .getRecoveryEnvironmentBean()
        .setRecoveryModuleClassNames(
            List.of(AtomicActionRecoveryModule.class.getName(), XARecoveryModule.class.getName()));
    JTAEnvironmentBean jta = jtaPropertyManager.getJTAEnvironmentBean();
    jta.setXaRecoveryNodes(List.of(TxControl.getXANodeName()));
    jta.setOrphanSafetyInterval(100);
    jta.setXAResourceRecordWrappingPlugin(new Names());
    return jta;
  }

  public static TransactionManager transactions() {
    return JTA.getTransactionManager();
  }

  public static TransactionSynchronizationRegistry registry() {
    return JTA.getTransactionSynchronizationRegistry();
  }

  /** One scan, without the pause between its passes. */
  public static void recover(XAResource... resources) {
    RecoveryManager recovery = RecoveryManager.manager(RecoveryManager.DIRECT_MANAGEMENT);
    XARecoveryModule xa = XARecoveryModule.getRegisteredXARecoveryModule();
    XAResourceRecoveryHelper given =
        new XAResourceRecoveryHelper() {
          @Override
          public boolean initialise(String unused) {
            return true;
          }

          @Override
          public XAResource[] getXAResources() {
            return resources;
          }
        };
    restoreMisread();
    xa.addXAResourceRecoveryHelper(given);
    try {
      recovery.getModules().forEach(RecoveryModule::periodicWorkFirstPass);
      recovery.getModules().forEach(RecoveryModule::periodicWorkSecondPass);
    } finally {
      xa.removeXAResourceRecoveryHelper(given);
    }
  }

  /**
   * A scan that reads a record just as its transaction rewrites it takes it for damaged, and moves
   * it aside (ARJUNA012379). These scans are frequent enough for that, so this does as the runbook
   * says.
   */
  private static void restoreMisread() {
    Path aside =
        Path.of(
            BeanPopulator.getDefaultInstance(ObjectStoreEnvironmentBean.class).getObjectStoreDir(),
            "ShadowNoFileLockStore/defaultStore/StateManager/BasicAction/TwoPhaseCoordinator/AtomicAction/Expired");
    if (Files.isDirectory(aside)) {
      try (Stream<Path> records = Files.list(aside)) {
        for (Path record : records.toList()) {
          Files.move(
              record,
              aside.resolveSibling(record.getFileName()),
              StandardCopyOption.REPLACE_EXISTING);
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** Puts the name of each resource that has one in the log. */
  private static final class Names implements XAResourceRecordWrappingPlugin {
    @Override
    public void transcribeWrapperData(XAResourceRecord record) {
      if (record.value() instanceof XAResourceWrapper named) {
        record.setJndiName(named.getJndiName());
      }
    }

    @Override
    public Integer getEISName(XAResource resource) {
      return 0;
    }

    @Override
    public String getEISName(Integer key) {
      return "unnamed";
    }
  }
}
