package dev.whorl.pipeline.s3;

import static dev.whorl.pipeline.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.storage.Storage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Proxies, certificates, addressing and stalls. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ConnectionTest {
  private static Authority authority;

  @TempDir Path home;
  private MockServer server;
  private ForwardProxy proxy;
  private Map<String, String> variables;

  @BeforeAll
  static void makeAuthority(@TempDir Path folder) throws Exception {
    authority = Authority.in(folder);
  }

  private void start(String scheme) throws IOException {
    server = scheme.equals("https") ? MockServer.certifiedBy(authority) : MockServer.plain();
    proxy = new ForwardProxy(server.port());
    variables = server.variables(home);
    variables.put("AWS_CA_BUNDLE", authority.bundle().toString());
  }

  @AfterEach
  void stop() throws IOException {
    proxy.close();
    server.close();
  }

  private void lookUp() {
    try (Storage storage =
        S3Storage.open(Bucket.parse("s3://bucket"), variables, Limits.of(0, 0))) {
      assertThat(storage.size("none")).isEqualTo(Storage.ABSENT);
    }
  }

  private void upload(int bytes, Limits limits) {
    try (Storage storage =
        S3Storage.open(Bucket.parse("s3://bucket"), variables, limits, Duration.ofSeconds(2))) {
      // Until the server has answered once, a shorter time-out applies to the whole request.
      storage.touch(List.of("first"));
      storage.put("file", ByteBuffer.allocate(bytes));
    }
  }

  private void configure(String text) throws IOException {
    Path file = Files.writeString(home.resolve("config"), "[default]\n" + text);
    variables.put("AWS_CONFIG_FILE", file.toString());
  }

  @Test
  void aPrivateAuthorityIsTrustedOnlyWhenNamed() throws Exception {
    start("https");
    lookUp();
    variables.remove("AWS_CA_BUNDLE");
    assertRefused(this::lookUp, "unknown authority", "AWS_CA_BUNDLE");

    String other = Files.readString(Authority.in(home).bundle());
    String both = "\uFEFF# first\n" + other + "second\n" + Files.readString(authority.bundle());
    Files.writeString(home.resolve("both.pem"), both.replace("\n", "\r\n"));
    configure("ca_bundle = ~/both.pem\n");
    lookUp();
    variables.put("AWS_CA_BUNDLE", home.resolve("authority.pem").toString());
    assertRefused(this::lookUp, "cannot reach " + server.url());
  }

  @Test
  void aBadBundleIsNamed() throws IOException {
    start("https");
    Path bundle = home.resolve("bundle");
    variables.put("AWS_CA_BUNDLE", bundle.toString());
    assertRefused(this::lookUp, "AWS_CA_BUNDLE", bundle.toString());
    Files.writeString(bundle, "nothing");
    assertRefused(this::lookUp, "AWS_CA_BUNDLE", "no certificate");
    Files.writeString(bundle, "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n");
    assertRefused(this::lookUp, "AWS_CA_BUNDLE");
    assertThat(server.requests).isEmpty();
  }

  @Test
  void aCertificateForAnotherHostIsRefused() throws IOException {
    start("https");
    variables.put("HTTPS_PROXY", proxy.address());
    variables.put("AWS_ENDPOINT_URL", "https://localhost:" + server.port());

    assertRefused(this::lookUp, "No name matching localhost", "through the proxy");
    assertThat(server.requests).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "https, HTTPS_PROXY, http_proxy",
    "https, https_proxy, HTTP_PROXY",
    "http, HTTP_PROXY, HTTPS_PROXY"
  })
  void theProxyOfTheSchemeIsUsedUnlessTheHostIsExempt(String scheme, String ours, String other)
      throws IOException {
    start(scheme);
    variables.put(other, "http://" + proxy.address());
    lookUp();
    variables.put(ours, "http://" + proxy.address() + "/");
    variables.put("NO_PROXY", "localhost, 127.0.0.0/8");
    lookUp();
    assertThat(proxy.heads).isEmpty();

    variables.put("NO_PROXY", "localhost");
    lookUp();
    assertThat(proxy.heads).singleElement().asString().contains("127.0.0.1:" + server.port());
  }

  @ParameterizedTest
  @ValueSource(strings = {"http", "https"})
  void aProxyGetsItsPasswordAndAWrongOneOnlyOnce(String scheme) throws IOException {
    start(scheme);
    proxy.requireLogin("me:p@ss+%");
    variables.put(scheme + "_proxy", proxy.address());
    assertRefused(this::lookUp, "wants a login", scheme + "_proxy");
    variables.put(scheme + "_proxy", "http://me:" + Refusals.SECRET + "@" + proxy.address());
    assertRefused(this::lookUp, "rejects the user and password");
    assertThat(proxy.heads).filteredOn(head -> head.contains(": Basic ")).hasSize(1);

    variables.put(scheme + "_proxy", "http://me:p%40ss+%@" + proxy.address());
    server.handle(exchange -> MockServer.answer(exchange, 200, ""));
    upload(100_000, Limits.of(0, 0));
    assertThat(server.requests).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"socks5://me:hunter2@%s", "https://%s", "http://me:hunter2@%s99", "%s/a b"})
  void aProxyThatCannotBeUsedIsNotBypassed(String form) throws IOException {
    start("https");
    variables.put("HTTPS_PROXY", form.formatted(proxy.address()));

    assertRefused(this::lookUp, "HTTPS_PROXY must be like");
    assertThat(server.requests).isEmpty();
  }

  @Test
  void theBucketIsInTheHostOrInThePathAsAsked() throws IOException {
    start("http");
    String host = "localhost:" + server.port();
    variables.put("HTTP_PROXY", proxy.address());
    variables.put("AWS_ENDPOINT_URL", "http://" + host);
    lookUp();
    configure("s3 =\n  addressing_style = virtual\n");
    lookUp();
    variables.put("AWS_S3_ADDRESSING_STYLE", "path");
    lookUp();

    assertThat(server.requests)
        .map(request -> request.headers().getFirst("Host") + request.path())
        .containsExactly(host + "/bucket/none", "bucket." + host + "/none", host + "/bucket/none");
    variables.put("AWS_S3_ADDRESSING_STYLE", "dns");
    assertRefused(this::lookUp, "must be path, virtual or auto");
  }

  /** The body is more than the sockets' buffers hold, so that a write blocks. */
  @ParameterizedTest
  @CsvSource({"https, false", "https, true", "http, false"})
  void anUploadThatStallsIsRepeated(String scheme, boolean proxied) throws IOException {
    start(scheme);
    if (proxied) {
      variables.put("HTTPS_PROXY", proxy.address());
    }
    int bytes = 40 << 20;
    AtomicInteger uploads = new AtomicInteger();
    AtomicInteger received = new AtomicInteger();
    server.handle(
        exchange -> {
          if (exchange.getRequestURI().getPath().endsWith("file")
              && uploads.getAndIncrement() == 0) {
            awaitEndOfServer();
          }
          received.set(exchange.getRequestBody().readAllBytes().length);
          MockServer.answer(exchange, 200, "");
        });
    upload(bytes, Limits.of(0, 0));

    assertThat(uploads).hasValueGreaterThan(1);
    assertThat(received).hasValue(bytes);
  }

  private static void awaitEndOfServer() throws IOException {
    try {
      new CountDownLatch(1).await();
    } catch (InterruptedException e) {
      throw new IOException(e);
    }
  }

  @Test
  void aSlowUploadIsNoStall() throws IOException {
    start("https");
    server.handle(exchange -> MockServer.answer(exchange, 200, ""));
    upload(300_000, Limits.of(100_000, 0));

    assertThat(server.requests).filteredOn(request -> request.path().endsWith("file")).hasSize(1);
  }
}
