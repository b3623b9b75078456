package io.earmark.connector;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.connector.internal.ContainerThreads;
import io.earmark.connector.internal.Databases;
import io.earmark.connector.internal.Inflow;
import io.earmark.connector.internal.ManagedDatabase;
import io.earmark.connector.internal.Property;
import io.earmark.internal.config.Durations;
import io.earmark.internal.config.Settings;
import jakarta.resource.NotSupportedException;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ActivationSpec;
import jakarta.resource.spi.BootstrapContext;
import jakarta.resource.spi.ResourceAdapter;
import jakarta.resource.spi.ResourceAdapterInternalException;
import jakarta.resource.spi.endpoint.MessageEndpointFactory;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * The resource adapter: it owns one engine for each data source, and their threads. The properties
 * are described in {@code ra.xml}.
 */
public class EarmarkResourceAdapter implements ResourceAdapter, Serializable {

  private static final long serialVersionUID = 1L;

  private String dataSource = "";
  private String requestTimeout = Durations.format(Settings.DEFAULT.requestTimeout());
  private String transactionTimeout = Durations.format(Settings.DEFAULT.transactionTimeout());
  private String queueLimit = Integer.toString(Settings.DEFAULT.queueLimit());
  private transient volatile @Nullable Databases databases;

  /** What stops the delivery to each active bean. */
  private transient volatile Map<MessageEndpointFactory, Runnable> activations = Map.of();

  /** An adapter with the default properties. */
  public EarmarkResourceAdapter() {}

  @Override
  public void start(BootstrapContext context) throws ResourceAdapterInternalException {
    try {
      Databases started =
          new Databases(
              settings(),
              new ContainerThreads(context.getWorkManager()),
              context.getTransactionSynchronizationRegistry());
      activations = new ConcurrentHashMap<>();
      databases = started;
      // Now rather than at the first call: an earlier run may have left changes to terminate.
      if (!dataSource.isBlank()) {
        started.named(dataSource);
      }
    } catch (EarmarkException e) {
      throw new ResourceAdapterInternalException(e.getMessage(), e);
    }
  }

  @Override
  public void stop() {
    Databases running = databases;
    databases = null;
    if (running != null) {
      running.close();
      activations.clear();
    }
  }

  @Override
  public void endpointActivation(MessageEndpointFactory endpoints, ActivationSpec spec)
      throws ResourceException {
    if (!(spec instanceof EarmarkActivationSpec properties)) {
      throw new NotSupportedException("Not an Earmark activation specification: " + spec);
    }
    try {
      Inflow inflow = database(properties.getDataSource()).inflow();
      activations.put(endpoints, inflow.start(properties.parsed(), endpoints));
    } catch (EarmarkException e) {
      throw new ResourceException(e.getMessage(), e);
    }
  }

  @Override
  public void endpointDeactivation(MessageEndpointFactory endpoints, ActivationSpec spec) {
    Runnable stop = databases == null ? null : activations.remove(endpoints);
    if (stop != null) {
      stop.run();
    }
  }

  @Override
  public XAResource[] getXAResources(ActivationSpec[] specs) {
    // Inflow enlists no resource of its own. Branches are recovered through the connection
    // factories.
    return new XAResource[0];
  }

  /**
   * The database behind a connection factory's or bean's data source, or else behind the adapter's.
   */
  ManagedDatabase database(String factoryDataSource) {
    Databases running = databases;
    if (running == null) {
      throw new EarmarkException(ErrorCode.CLOSED, "The Earmark adapter is not running.");
    }
    String name = factoryDataSource.isBlank() ? dataSource : factoryDataSource;
    if (name.isBlank()) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "Set the property dataSource, on the adapter or on the connection factory or bean,"
              + " to the JNDI name of a non-transactional data source.");
    }
    return running.named(name);
  }

  private Settings settings() {
    return new Settings(
        Property.parse("requestTimeout", requestTimeout, Durations::parse),
        Property.parse("transactionTimeout", transactionTimeout, Durations::parse),
        Property.parse("queueLimit", queueLimit, Integer::valueOf));
  }

  /** The JNDI name of the data source, for connection factories that name none. */
  public String getDataSource() {
    return dataSource;
  }

  /** Sets {@link #getDataSource}. */
  public void setDataSource(@Nullable String dataSource) {
    this.dataSource = Objects.toString(dataSource, "").strip();
  }

  /** How long a call may wait for a lock or for the database. */
  public String getRequestTimeout() {
    return requestTimeout;
  }

  /** Sets {@link #getRequestTimeout}. */
  public void setRequestTimeout(String requestTimeout) {
    this.requestTimeout = requestTimeout.strip();
  }

  /** How long holds last if the transaction manager does not pass on its own time-out. */
  public String getTransactionTimeout() {
    return transactionTimeout;
  }

  /** Sets {@link #getTransactionTimeout}. */
  public void setTransactionTimeout(String transactionTimeout) {
    this.transactionTimeout = transactionTimeout.strip();
  }

  /** How many calls may wait at once, for each database. */
  public String getQueueLimit() {
    return queueLimit;
  }

  /** Sets {@link #getQueueLimit}. */
  public void setQueueLimit(String queueLimit) {
    this.queueLimit = queueLimit.strip();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof EarmarkResourceAdapter that && properties().equals(that.properties());
  }

  @Override
  public int hashCode() {
    return properties().hashCode();
  }

  private List<String> properties() {
    return List.of(dataSource, requestTimeout, transactionTimeout, queueLimit);
  }
}
