package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.wire.Problem;
import io.earmark.internal.wire.Protocol;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** The protocol over HTTPS. */
public final class HttpLink implements Protocol {

  private static final Duration TO_CONNECT = Duration.ofSeconds(5);
  private static final Duration TO_ANSWER = Duration.ofSeconds(60);
  private static final int TOO_MANY = 429;
  private static final int TRIES = 5;

  private final HttpClient http;
  private final String root;
  private final Supplier<String> authorization;

  private HttpLink(HttpClient http, String root, Supplier<String> authorization) {
    this.http = http;
    this.root = root;
    this.authorization = authorization;
  }

  /** The links of devices to a gateway. */
  public static Function<UUID, Protocol> to(
      URI gateway, Supplier<String> authorization, @Nullable SSLContext tls) {
    boolean local =
        Set.of("localhost", "127.0.0.1", "[::1]").contains(String.valueOf(gateway.getHost()));
    if (gateway.getHost() == null
        || gateway.getRawUserInfo() != null
        || gateway.getRawQuery() != null
        || gateway.getRawFragment() != null
        || !("https".equals(gateway.getScheme())
            || (local && "http".equals(gateway.getScheme())))) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "A gateway's address is like https://sales.example.com/gateway, with no password in it. Only loopback can do without TLS.");
    }
    HttpClient.Builder builder =
        HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(TO_CONNECT);
    HttpClient http = (tls == null ? builder : builder.sslContext(tls)).build();
    return device ->
        new HttpLink(
            http,
            gateway.toString().replaceFirst("/$", "") + "/v1/devices/" + device,
            authorization);
  }

  /** TLS that trusts the certificates in a file, and no others. */
  public static SSLContext trusting(Path certificates) {
    try (InputStream in = Files.newInputStream(certificates)) {
      KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (Certificate certificate :
          CertificateFactory.getInstance("X.509").generateCertificates(in)) {
        store.setCertificateEntry("trusted " + store.size(), certificate);
      }
      if (store.size() == 0) {
        throw new GeneralSecurityException("it has none");
      }
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(store);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context;
    } catch (IOException | GeneralSecurityException e) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "Cannot read certificates from "
              + certificates
              + ": "
              + (e instanceof NoSuchFileException ? "there is no such file" : e.getMessage()),
          e);
    }
  }

  @Override
  public Welcome hello() {
    return read(call("PUT", "", null), Welcome.class);
  }

  @Override
  public Source program(String name, int version) {
    return read(
        call("GET", "/program?name=" + encoded(name) + "&version=" + version, null), Source.class);
  }

  @Override
  public TableModel table(String name) {
    return read(call("GET", "/table?name=" + encoded(name), null), TableModel.class);
  }

  @Override
  public Answers run(Batch batch) {
    return read(call("POST", "/transactions", batch), Answers.class);
  }

  @Override
  public Holdings lease(int after) {
    return read(call("POST", "/lease/reading", Map.of("after", after)), Holdings.class);
  }

  @Override
  public void prolong(Term term) {
    call("PUT", "/lease", term);
  }

  @Override
  public void release(long stamp) {
    call("DELETE", "/lease?stamp=" + stamp, null);
  }

  @Override
  public void reserve(Wishes wishes) {
    call("POST", "/lease/reservations", wishes);
  }

  @Override
  public void cancel(long stamp, int number) {
    call("DELETE", "/lease/reservations/" + number + "?stamp=" + stamp, null);
  }

  @Override
  public Listing list(Scan scan) {
    return read(call("POST", "/hashes", scan), Listing.class);
  }

  @Override
  public Rows fetch(Fetch fetch) {
    return read(call("POST", "/rows", fetch), Rows.class);
  }

  private static String encoded(String text) {
    return URLEncoder.encode(text, StandardCharsets.UTF_8);
  }

  private String call(String method, String path, @Nullable Object body) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(root + path))
            .header("Accept", "application/json, application/problem+json");
    String credentials = authorization.get();
    if (!credentials.isEmpty()) {
      request.header("Authorization", credentials);
    }
    if (body == null) {
      request.method(method, HttpRequest.BodyPublishers.noBody());
    } else {
      request
          .header("Content-Type", "application/json")
          .method(method, HttpRequest.BodyPublishers.ofString(Json.write(body)));
    }
    try {
      HttpResponse<String> response = send(request.build());
      for (int tries = 1; response.statusCode() == TOO_MANY && tries < TRIES; tries++) {
        TimeUnit.SECONDS.sleep(1);
        response = send(request.build());
      }
      if (response.statusCode() / 100 != 2) {
        throw problem(response);
      }
      return response.body();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new EarmarkException(
          ErrorCode.UNAVAILABLE, "The call to the gateway was interrupted.", e);
    }
  }

  /** The limit covers the body too, which a request's own time-out does not. */
  private HttpResponse<String> send(HttpRequest request) throws InterruptedException {
    CompletableFuture<HttpResponse<String>> response =
        http.sendAsync(request, HttpResponse.BodyHandlers.ofString());
    try {
      return response.get(TO_ANSWER.toSeconds(), TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      throw new EarmarkException(
          ErrorCode.UNAVAILABLE,
          "The gateway has not answered within " + TO_ANSWER.toSeconds() + " s.",
          e);
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      boolean untrusted =
          cause instanceof SSLHandshakeException
              && cause.getCause() != null
              && !(cause.getCause() instanceof IOException);
      throw new EarmarkException(
          ErrorCode.UNAVAILABLE,
          "Cannot reach the gateway at %s: %s"
              .formatted(
                  request.uri().getAuthority(),
                  untrusted
                      ? "its certificate is not trusted (" + cause.getMessage() + ")"
                      : cause),
          cause);
    } finally {
      response.cancel(true);
    }
  }

  private static EarmarkException problem(HttpResponse<String> response) {
    if (response.statusCode() == 401) {
      return new EarmarkException(
          ErrorCode.NOT_PERMITTED, "The gateway does not accept this device's user or password.");
    } else if (response.headers().firstValue("Content-Type").orElse("").startsWith(Problem.TYPE)) {
      Problem problem = read(response.body(), Problem.class);
      return new EarmarkException(
          Stream.of(ErrorCode.values())
              .filter(code -> code.id().equals(problem.code()))
              .findAny()
              .orElse(ErrorCode.UNAVAILABLE),
          String.valueOf(problem.detail()));
    }
    return new EarmarkException(
        ErrorCode.UNAVAILABLE,
        "Something other than a gateway has answered, with HTTP status "
            + response.statusCode()
            + ".");
  }

  private static <T> T read(String body, Class<T> type) {
    try {
      return Json.read(body, type);
    } catch (UncheckedIOException e) {
      throw new EarmarkException(
          ErrorCode.UNAVAILABLE, "Something other than a gateway has answered.", e);
    }
  }
}
