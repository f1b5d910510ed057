package dev.whorl.pipeline.s3;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.whorl.device.testing.S3Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An HTTP or HTTPS server on loopback. Until told otherwise, it is an empty bucket. */
final class MockServer implements AutoCloseable {
  record Request(String method, String path, Headers headers) {}

  private static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0);

  final List<Request> requests = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final HttpServer server;
  private volatile HttpHandler handler = exchange -> refuse(exchange, 404, "NoSuchKey");

  private MockServer(HttpServer server) {
    this.server = server;
    server.setExecutor(threads);
    server.createContext(
        "/",
        exchange -> {
          requests.add(
              new Request(
                  exchange.getRequestMethod(),
                  exchange.getRequestURI().getPath(),
                  exchange.getRequestHeaders()));
          try (exchange) {
            handler.handle(exchange);
          }
        });
    server.start();
  }

  static MockServer plain() throws IOException {
    return new MockServer(HttpServer.create(LOOPBACK, 0));
  }

  static MockServer certifiedBy(Authority authority) throws IOException {
    HttpsServer server = HttpsServer.create(LOOPBACK, 0);
    server.setHttpsConfigurator(new HttpsConfigurator(authority.server()));
    return new MockServer(server);
  }

  void handle(HttpHandler handler) {
    this.handler = handler;
  }

  int port() {
    return server.getAddress().getPort();
  }

  String url() {
    return (server instanceof HttpsServer ? "https" : "http") + "://127.0.0.1:" + port();
  }

  /** An environment in which every service is this server, and instance metadata is off. */
  Map<String, String> variables(Path home) {
    Map<String, String> variables = S3Server.variables(port(), home);
    variables.put("AWS_ENDPOINT_URL", url());
    variables.put("AWS_ENDPOINT_URL_STS", url());
    return variables;
  }

  static void answer(HttpExchange exchange, int status, String body) throws IOException {
    exchange.getRequestBody().readAllBytes();
    byte[] bytes = body.getBytes(StandardCharsets.UTF_8);
    exchange.sendResponseHeaders(status, bytes.length == 0 ? -1 : bytes.length);
    exchange.getResponseBody().write(bytes);
  }

  static void refuse(HttpExchange exchange, int status, String code) throws IOException {
    answer(exchange, status, "<Error><Code>" + code + "</Code></Error>");
  }

  @Override
  public void close() {
    threads.shutdownNow();
    server.stop(0);
  }
}
