package dev.whorl.pipeline.s3;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.URI;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;

/**
 * The SDK's client on the JDK's {@code HttpURLConnection}, with time-outs. It streams a body, which
 * would otherwise be copied whole, and so escape the limit on uploads.
 */
final class Http implements SdkHttpClient {
  private static final int CONNECT_MILLIS = 5_000;
  private static final int SILENCE_MILLIS = 60_000;

  /** The length of the body that this thread's next connection will carry. */
  private static final ScopedValue<Long> BODY_BYTES = ScopedValue.newInstance();

  private final SdkHttpClient client = UrlConnectionHttpClient.create(Http::connect);

  private static HttpURLConnection connect(URI uri) {
    try {
      HttpURLConnection connection = (HttpURLConnection) uri.toURL().openConnection();
      connection.setConnectTimeout(CONNECT_MILLIS);
      connection.setReadTimeout(SILENCE_MILLIS);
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
    HttpExecuteRequest plain =
        HttpExecuteRequest.builder()
            // Asking for leave to send costs a round trip. That header is not signed.
            .request(head.toBuilder().removeHeader("Expect").build())
            .contentStreamProvider(request.contentStreamProvider().map(Body::paced).orElse(null))
            .build();
    long length = head.firstMatchingHeader("Content-Length").map(Long::parseLong).orElse(0L);
    return ScopedValue.where(BODY_BYTES, length).call(() -> client.prepareRequest(plain));
  }

  @Override
  public void close() {
    client.close();
  }
}
