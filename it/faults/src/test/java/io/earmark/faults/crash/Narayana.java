package io.earmark.faults.crash;

import com.arjuna.ats.arjuna.common.CoreEnvironmentBeanException;
import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.arjuna.common.recoveryPropertyManager;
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
import java.util.List;
import javax.transaction.xa.XAResource;

/** The seller's transaction manager, with a flushed file log. There is one in a JVM. */
final class Narayana {

  private final JTAEnvironmentBean jta = jtaPropertyManager.getJTAEnvironmentBean();
  private final RecoveryManager recovery;

  Narayana(String node, String log) throws CoreEnvironmentBeanException {
    arjPropertyManager.getCoreEnvironmentBean().setNodeIdentifier(node);
    // By default each of these two listens on a port.
    arjPropertyManager.getCoreEnvironmentBean().setProcessImplementation(new UuidProcessId());
    arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);
    Class<ObjectStoreEnvironmentBean> stores = ObjectStoreEnvironmentBean.class;
    BeanPopulator.getDefaultInstance(stores).setObjectStoreDir(log);
    BeanPopulator.getNamedInstance(stores, "stateStore").setObjectStoreDir(log);
    BeanPopulator.getNamedInstance(stores, "communicationStore").setObjectStoreDir(log);
    jta.setXaRecoveryNodes(List.of(node));
    jta.setOrphanSafetyInterval(100);
    jta.setXAResourceRecordWrappingPlugin(new Names());
    recoveryPropertyManager.getRecoveryEnvironmentBean().setExpiryScannerClassNames(List.of());
    recoveryPropertyManager
        .getRecoveryEnvironmentBean()
        .setRecoveryModuleClassNames(
            List.of(AtomicActionRecoveryModule.class.getName(), XARecoveryModule.class.getName()));
    recovery = RecoveryManager.manager(RecoveryManager.DIRECT_MANAGEMENT);
  }

  TransactionManager transactions() {
    return jta.getTransactionManager();
  }

  TransactionSynchronizationRegistry registry() {
    return jta.getTransactionSynchronizationRegistry();
  }

  /** One scan of Narayana's own recovery, without its pause of whole seconds between the passes. */
  void recover(List<XAResource> resources) {
    XARecoveryModule xa = XARecoveryModule.getRegisteredXARecoveryModule();
    XAResourceRecoveryHelper given =
        new XAResourceRecoveryHelper() {
          @Override
          public boolean initialise(String unused) {
            return true;
          }

          @Override
          public XAResource[] getXAResources() {
            return resources.toArray(XAResource[]::new);
          }
        };
    xa.addXAResourceRecoveryHelper(given);
    try {
      recovery.getModules().forEach(RecoveryModule::periodicWorkFirstPass);
      recovery.getModules().forEach(RecoveryModule::periodicWorkSecondPass);
    } finally {
      xa.removeXAResourceRecoveryHelper(given);
    }
  }

  /** Puts each resource's name in the log. */
  private static final class Names implements XAResourceRecordWrappingPlugin {
    @Override
    public void transcribeWrapperData(XAResourceRecord record) {
      if (record.value() instanceof Watched watched) {
        record.setJndiName(watched.getJndiName());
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
