package io.earmark.container;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.CookieManager;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Base64;
import org.assertj.core.api.AbstractStringAssert;

/** One user of a web application, with a session of their own. */
public final class Visitor {

  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .cookieHandler(new CookieManager())
          .build();
  private final URI root;
  private final String credentials;

  /** A user of the application at this root. */
  public Visitor(URI root, String name, String password) {
    this.root = root;
    this.credentials = Base64.getEncoder().encodeToString((name + ":" + password).getBytes(UTF_8));
  }

  /** Sends a method and a path, checks the status, and passes on the body. */
  public AbstractStringAssert<?> gets(int status, String line, String... headers)
      throws IOException, InterruptedException {
    return send(status, line, HttpRequest.BodyPublishers.noBody(), headers);
  }

  /** As {@link #gets}, with a body. */
  AbstractStringAssert<?> posts(int status, String path, String json)
      throws IOException, InterruptedException {
    return send(
        status,
        "POST " + path,
        HttpRequest.BodyPublishers.ofString(json),
        "Content-Type",
        "application/json");
  }

  private AbstractStringAssert<?> send(
      int status, String line, HttpRequest.BodyPublisher body, String... headers)
      throws IOException, InterruptedException {
    String[] parts = line.split(" ", 2);
    HttpRequest.Builder request =
        HttpRequest.newBuilder(root.resolve(parts[1]))
            .timeout(Duration.ofMinutes(2))
            .header("Authorization", "Basic " + credentials)
            .method(parts[0], body);
    if (headers.length > 0) {
      request.headers(headers);
    }
    HttpResponse<String> response =
        http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    assertThat(response.statusCode()).as("%s: %s", line, response.body()).isEqualTo(status);
    return assertThat(response.body());
  }
}
