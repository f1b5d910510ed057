package dev.whorl.pipeline.s3;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.storage.UnreachableException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;

/**
 * The SDK's client on the JDK's {@code HttpURLConnection}, with time-outs. It streams a body, which
 * would otherwise be copied whole, and so escape the limit on uploads.
 */
final class Http implements SdkHttpClient {
  /** The failure of a request that went through a proxy, which the message names. */
  static final class ProxiedException extends IOException {
    private static final long serialVersionUID = 1;

    ProxiedException(ProxyServer proxy, IOException cause) {
      super("through " + proxy.describe(), cause);
    }
  }

  private static final int CONNECT_MILLIS = 5_000;

  /** The length of the body that this thread's next connection will carry. */
  private static final ScopedValue<Long> BODY_BYTES = ScopedValue.newInstance();

  private final Routes routes;
  private final Duration silence;
  private final SdkHttpClient client = UrlConnectionHttpClient.create(this::connect);

  Http(Routes routes, Duration silence) {
    this.routes = routes;
    this.silence = silence;
  }

  private HttpURLConnection connect(URI uri) {
    try {
      HttpURLConnection connection = routes.open(uri.toURL());
      connection.setConnectTimeout(CONNECT_MILLIS);
      connection.setReadTimeout(Math.toIntExact(silence.toMillis()));
      if (BODY_BYTES.get() > 0) {
        connection.setFixedLengthStreamingMode(BODY_BYTES.get());
      }
      return connection;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public ExecutableHttpRequest prepareRequest(HttpExecuteRequest request) {
    SdkHttpRequest head = request.httpRequest();
    StallTimer timer = new StallTimer(silence);
    HttpExecuteRequest plain =
        HttpExecuteRequest.builder()
            // Asking for leave to send costs a round trip. That header is not signed.
            .request(head.toBuilder().removeHeader("Expect").build())
            .contentStreamProvider(
                request.contentStreamProvider().map(body -> Body.paced(body, timer)).orElse(null))
            .build();
    long length = head.firstMatchingHeader("Content-Length").map(Long::parseLong).orElse(0L);
    ExecutableHttpRequest prepared =
        ScopedValue.where(BODY_BYTES, length).call(() -> client.prepareRequest(plain));
    timer.onAbort(prepared::abort);
    return new ExecutableHttpRequest() {
      @Override
      public HttpExecuteResponse call() throws IOException {
        Optional<ProxyServer> proxy = routes.proxyFor(head.getUri().toURL());
        return proxy.isPresent()
            ? sendThrough(proxy.get(), prepared, timer)
            : send(prepared, timer);
      }

      @Override
      public void abort() {
        timer.abort();
      }
    };
  }

  private static HttpExecuteResponse send(ExecutableHttpRequest request, StallTimer timer)
      throws IOException {
    try {
      return ScopedValue.where(StallTimer.CURRENT, timer).call(request::call);
    } catch (IOException | RuntimeException e) {
      // An abort from another thread can make the JDK's client throw anything.
      if (timer.hasExpired()) {
        throw new SocketTimeoutException("an upload stalled");
      }
      if (e instanceof UncheckedIOException unchecked && !(e instanceof StorageException)) {
        throw unchecked.getCause();
      }
      throw e;
    } finally {
      timer.finish();
    }
  }

  private static HttpExecuteResponse sendThrough(
      ProxyServer proxy, ExecutableHttpRequest request, StallTimer timer) throws IOException {
    try {
      HttpExecuteResponse response =
          ScopedValue.where(ProxyServer.PASSWORD_OFFERED, new AtomicBoolean())
              .call(() -> send(request, timer));
      if (response.httpResponse().statusCode() != HttpURLConnection.HTTP_PROXY_AUTH) {
        return response;
      }
      request.abort();
    } catch (IOException e) {
      // The JDK gives a refused tunnel's status only in its message, which is never translated.
      if (!String.valueOf(e.getMessage()).matches(".*\"HTTP/\\S+ 407\\b.*")) {
        throw new ProxiedException(proxy, e);
      }
    }
    throw new UnreachableException(
        "cannot use " + proxy.describe() + ": " + proxy.loginAdvice(), new IOException("407"));
  }

  @Override
  public void close() {
    client.close();
  }
}
