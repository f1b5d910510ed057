package dev.whorl.cli;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Just enough of S3, in memory and on loopback, for the {@link Training} to load the client's
 * classes.
 */
final class TrainingBucket {
  static final String LOCATION = "s3://bucket";

  private static final String ROOT = "/bucket/";

  private final Map<String, byte[]> objects = new TreeMap<>();

  private TrainingBucket() {}

  /** Serves until the process ends, and returns the variables that lead to it. */
  static Map<String, String> start() throws IOException {
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0), 0);
    server.createContext("/", new TrainingBucket()::answer);
    server.start();
    return Map.of(
        "AWS_ENDPOINT_URL", "http://127.0.0.1:" + server.getAddress().getPort(),
        "AWS_ACCESS_KEY_ID", "training",
        "AWS_SECRET_ACCESS_KEY", "training");
  }

  /** It ignores ranges and refuses batches, as a server may. */
  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      String key = path.startsWith(ROOT) ? path.substring(ROOT.length()) : "";
      byte[] body = exchange.getRequestBody().readAllBytes();
      switch (exchange.getRequestMethod()) {
        case "PUT" -> {
          objects.put(key, body);
          exchange.sendResponseHeaders(200, -1);
        }
        case "DELETE" -> {
          objects.remove(key);
          exchange.sendResponseHeaders(204, -1);
        }
        case "GET" ->
            send(
                exchange,
                key.isEmpty() ? list(exchange.getRequestURI().getQuery()) : objects.get(key));
        default -> exchange.sendResponseHeaders(501, -1);
      }
    }
  }

  private static void send(HttpExchange exchange, byte @Nullable [] found) throws IOException {
    byte[] body =
        found != null
            ? found
            : "<Error><Code>NoSuchKey</Code></Error>".getBytes(StandardCharsets.UTF_8);
    exchange.sendResponseHeaders(found != null ? 200 : 404, body.length == 0 ? -1 : body.length);
    exchange.getResponseBody().write(body);
  }

  private byte[] list(String query) {
    String prefix = query.replaceFirst(".*prefix=?([^&]*).*", "$1");
    return objects.keySet().stream()
        .filter(key -> key.startsWith(prefix) && key.indexOf('/', prefix.length()) < 0)
        .map(
            key ->
                "<Contents><Key>"
                    + key
                    + "</Key><LastModified>"
                    + Instant.EPOCH
                    + "</LastModified></Contents>")
        .collect(
            Collectors.joining(
                "", "<ListBucketResult><IsTruncated>false</IsTruncated>", "</ListBucketResult>"))
        .getBytes(StandardCharsets.UTF_8);
  }
}
