package io.earmark.connector;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Subscription;
import io.earmark.connector.internal.Property;
import io.earmark.internal.config.Durations;
import jakarta.resource.spi.ActivationSpec;
import jakarta.resource.spi.InvalidPropertyException;
import jakarta.resource.spi.ResourceAdapter;
import java.io.Serializable;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The activation properties of a message-driven bean. One that is blank has the value that {@link
 * Subscription#named} gives it.
 */
public class EarmarkActivationSpec implements ActivationSpec, Serializable {

  private static final long serialVersionUID = 1L;

  private String subscription = "";
  private String types = "";
  private String concurrency = "";
  private String maxAttempts = "";
  private String retryDelay = "";
  private String deliveryTimeout = "";
  private String dataSource = "";
  private transient @Nullable ResourceAdapter adapter;

  /** A specification that still needs its subscription's name. */
  public EarmarkActivationSpec() {}

  @Override
  public void validate() throws InvalidPropertyException {
    parsed();
  }

  Subscription parsed() throws InvalidPropertyException {
    if (subscription.isEmpty()) {
      throw new InvalidPropertyException(
          ErrorCode.BAD_CONFIGURATION.id()
              + " Give the bean the activation property subscription: a name of your choice,"
              + " under which its events are kept.");
    }
    try {
      Subscription usual = Subscription.named(subscription);
      return new Subscription(
          subscription,
          read("types", types, EarmarkActivationSpec::typesIn, usual.types()),
          read("concurrency", concurrency, Integer::valueOf, usual.concurrency()),
          read("maxAttempts", maxAttempts, Integer::valueOf, usual.maxAttempts()),
          read("retryDelay", retryDelay, Durations::parse, usual.retryDelay()),
          read("deliveryTimeout", deliveryTimeout, Durations::parse, usual.deliveryTimeout()));
    } catch (EarmarkException e) {
      throw new InvalidPropertyException(e.getMessage(), e);
    }
  }

  private static <T> T read(String name, String text, Function<String, T> parser, T usual) {
    return text.isEmpty() ? usual : Property.parse(name, text, parser);
  }

  private static Set<EarmarkEvent.Type> typesIn(String list) {
    return Stream.of(list.split(",", -1))
        .map(word -> type(word.strip()))
        .collect(Collectors.toSet());
  }

  private static EarmarkEvent.Type type(String word) {
    for (EarmarkEvent.Type type : EarmarkEvent.Type.values()) {
      if (type.label().equalsIgnoreCase(word)) {
        return type;
      }
    }
    throw new IllegalArgumentException(
        "'" + word + "' is not expired, revoked, preempted, result or notification.");
  }

  @Override
  public @Nullable ResourceAdapter getResourceAdapter() {
    return adapter;
  }

  @Override
  public void setResourceAdapter(ResourceAdapter adapter) {
    this.adapter = adapter;
  }

  /** The name of the durable subscription. Beans with the same name share its events. Required. */
  public String getSubscription() {
    return subscription;
  }

  /** Sets {@link #getSubscription}. */
  public void setSubscription(@Nullable String subscription) {
    this.subscription = Objects.toString(subscription, "").strip();
  }

  /**
   * Which of expired, revoked, preempted, result and notification it gets, separated by commas. By
   * default the first three.
   */
  public String getTypes() {
    return types;
  }

  /** Sets {@link #getTypes}. */
  public void setTypes(@Nullable String types) {
    this.types = Objects.toString(types, "").strip();
  }

  /** How many events this server delivers to the bean at once, from 1 to 64. */
  public String getConcurrency() {
    return concurrency;
  }

  /** Sets {@link #getConcurrency}. */
  public void setConcurrency(@Nullable String concurrency) {
    this.concurrency = Objects.toString(concurrency, "").strip();
  }

  /** After how many failures an event is parked, from 1 to 1000. */
  public String getMaxAttempts() {
    return maxAttempts;
  }

  /** Sets {@link #getMaxAttempts}. */
  public void setMaxAttempts(@Nullable String maxAttempts) {
    this.maxAttempts = Objects.toString(maxAttempts, "").strip();
  }

  /** The pause after a first failure, from 10ms to 1h. It doubles each time, up to an hour. */
  public String getRetryDelay() {
    return retryDelay;
  }

  /** Sets {@link #getRetryDelay}. */
  public void setRetryDelay(@Nullable String retryDelay) {
    this.retryDelay = Objects.toString(retryDelay, "").strip();
  }

  /**
   * How long after a delivery began, with no result, the event is given out again, from 1s to 1d.
   */
  public String getDeliveryTimeout() {
    return deliveryTimeout;
  }

  /** Sets {@link #getDeliveryTimeout}. */
  public void setDeliveryTimeout(@Nullable String deliveryTimeout) {
    this.deliveryTimeout = Objects.toString(deliveryTimeout, "").strip();
  }

  /** The JNDI name of the data source whose events it gets, if it is not the adapter's. */
  public String getDataSource() {
    return dataSource;
  }

  /** Sets {@link #getDataSource}. */
  public void setDataSource(@Nullable String dataSource) {
    this.dataSource = Objects.toString(dataSource, "").strip();
  }
}
