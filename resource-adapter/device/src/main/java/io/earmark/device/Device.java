package io.earmark.device;

import static java.util.Objects.requireNonNull;

import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.device.internal.HttpLink;
import io.earmark.device.internal.LocalDevice;
import io.earmark.device.internal.Uptime;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * One device's dealings with one gateway, kept in a file.
 *
 * <p>Its calls run one at a time, and each is on disk when it returns. Those that need the server
 * first send the transactions that are queued. If they cannot reach it, they throw an {@link
 * EarmarkException} with the code {@code UNAVAILABLE}, and are safe to repeat.
 */
public interface Device extends AutoCloseable {

  /** The most transactions that wait to be sent. */
  int MAX_QUEUED = 100_000;

  /**
   * Starts to describe one.
   *
   * @param file where it keeps all that it has. H2 adds {@code .mv.db} to the name
   * @param gateway such as {@code https://sales.example.com/gateway}
   */
  static Builder builder(Path file, URI gateway) {
    return new Builder(file, gateway);
  }

  /** Its name on the server. */
  UUID id();

  /**
   * Runs a mobile transaction here, queues it, and sends it at once if the server is in reach.
   * Without the server it still returns, with this device's verdict.
   */
  Receipt submit(Call call);

  /**
   * Sends the queue, refreshes the cache, and tops up reservations.
   *
   * @return how many transactions have their final result by this call
   */
  int sync();

  /** While it is offline it makes no attempt to reach the server. */
  void setOffline(boolean offline);

  /**
   * Keeps a copy of the rows that match a predicate, from now on, as far as a policy lets it read
   * them.
   *
   * @param columns none for all that it may read
   * @param values what each {@code ?} in the predicate stands for
   */
  void cache(String table, List<String> columns, String predicate, Object... values);

  /** Stops keeping a table's rows up to date as a whole. They stay until they are evicted. */
  void uncache(String table);

  /**
   * The cached rows that match a predicate, in no order. A cell that is not cached is left out.
   *
   * @return at most 10,000
   */
  List<Map<String, @Nullable Object>> rows(
      View view, String table, String predicate, Object... values);

  /** Makes its lease last at least this long from now, or asks for one if it has none. */
  void lease(Duration duration);

  /** For how long it can still guarantee anything. Empty if it has no lease, or cannot know. */
  Optional<Duration> timeLeft();

  /**
   * Adds all these reservations to its lease, or none. An escrow reservation is raised to the
   * amount, so a repeat changes nothing. Temporary values are not supported.
   */
  void reserve(Reservation... reservations);

  /**
   * Tops up an escrow reservation from now on. Whenever the server is in reach and less than {@code
   * low} is left to take, it asks for what brings that to {@code high}. What it has beyond {@code
   * high} it gives back. This call needs no server.
   */
  void keep(String column, Object key, BigDecimal low, BigDecimal high);

  /** What it has reserved, less what its transactions have used. */
  List<Reserved> reservations();

  /** Gives one reservation back, and stops topping it up. */
  void cancel(ReservationId reservation);

  /** Gives its lease back, with all its reservations, and stops topping up. */
  void release();

  /** How many transactions wait to be sent. */
  int queued();

  /**
   * The receipts whose numbers are above this one, in order. It keeps those of the last 10,000
   * finished transactions.
   */
  List<Receipt> receipts(long after, int limit);

  /** The programs that it can run, each as its name and parameters. */
  List<String> programs();

  @Override
  void close();

  /** The two views of the cache. */
  enum View {
    /** The server's rows as of the last sync, with this device's guaranteed transactions. */
    COMMITTED,
    /** Those, with its tentative commits too. */
    TENTATIVE
  }

  /** How to open a device. */
  final class Builder {
    private final Path file;
    private final URI gateway;
    private Supplier<String> authorization = () -> "";
    private @Nullable SSLContext tls;
    private LocalDevice.Options options = LocalDevice.Options.DEFAULT;

    private Builder(Path file, URI gateway) {
      this.file = requireNonNull(file, "file");
      this.gateway = requireNonNull(gateway, "gateway");
    }

    /** Signs in by HTTP Basic. The password is not stored. */
    public Builder signIn(String user, String password) {
      String header =
          "Basic "
              + Base64.getEncoder()
                  .encodeToString((user + ":" + password).getBytes(StandardCharsets.UTF_8));
      return authorization(() -> header);
    }

    /** Gives each request's {@code Authorization} header, such as a bearer token. */
    public Builder authorization(Supplier<String> header) {
      authorization = requireNonNull(header, "header");
      return this;
    }

    /** Trusts only the certificates in this PEM file, and not the JDK's. */
    public Builder trusting(Path certificates) {
      return tls(HttpLink.trusting(certificates));
    }

    /** Any other TLS settings, such as a client certificate. */
    public Builder tls(SSLContext context) {
      tls = requireNonNull(context, "context");
      return this;
    }

    /**
     * How many rows to cache, beside those that reservations and queued transactions need. The
     * default is 100,000.
     */
    public Builder maxRows(int rows) {
      options = new LocalDevice.Options(rows, options.margin(), options.syncEvery());
      return this;
    }

    /**
     * How long before its lease ends it stops giving guarantees, beside a hundredth of the lease.
     * The default is a minute.
     */
    public Builder margin(Duration margin) {
      options = new LocalDevice.Options(options.maxRows(), margin, options.syncEvery());
      return this;
    }

    /** Has a thread try to sync this often. By default there is none. */
    public Builder syncEvery(Duration pause) {
      options = new LocalDevice.Options(options.maxRows(), options.margin(), pause);
      return this;
    }

    /** Opens its file, or creates it. This needs no server. */
    public Device open() {
      return LocalDevice.open(
          file, HttpLink.to(gateway, authorization, tls), Uptime.system(), options);
    }
  }
}
