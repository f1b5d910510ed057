package dev.whorl.pipeline.s3;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A proxy that takes every host for one server on loopback, and so looks up no name. */
final class ForwardProxy implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");

  /** The head of each connection's first request. */
  final List<String> heads = new CopyOnWriteArrayList<>();

  private final ServerSocket listener = new ServerSocket(0, 128, LOOPBACK);
  private final int serverPort;
  private volatile String requiredHeader = "";

  ForwardProxy(int serverPort) throws IOException {
    this.serverPort = serverPort;
    Thread.ofPlatform().daemon().start(this::accept);
  }

  String address() {
    return "127.0.0.1:" + listener.getLocalPort();
  }

  void requireLogin(String userAndPassword) {
    requiredHeader =
        "Proxy-Authorization: Basic "
            + Base64.getEncoder().encodeToString(userAndPassword.getBytes(StandardCharsets.UTF_8));
  }

  private void accept() {
    try {
      while (true) {
        Socket client = listener.accept();
        Thread.ofPlatform().daemon().start(() -> serve(client));
      }
    } catch (IOException _) {
      // It has been closed.
    }
  }

  private void serve(Socket client) {
    try (client) {
      String head = head(client.getInputStream());
      heads.add(head);
      if (!head.replace("Proxy-authorization", "Proxy-Authorization").contains(requiredHeader)) {
        send(
            client,
            """
            HTTP/1.1 407 Login\r
            Proxy-Authenticate: Basic realm="test"\r
            Connection: close\r
            Content-Length: 0\r
            \r
            """);
        return;
      }
      try (Socket server = new Socket(LOOPBACK, serverPort)) {
        if (head.startsWith("CONNECT ")) {
          send(client, "HTTP/1.1 200 OK\r\n\r\n");
        } else {
          send(server, head);
        }
        Thread.ofPlatform().daemon().start(() -> relay(server, client));
        relay(client, server);
      }
    } catch (IOException _) {
      // Either side has left.
    }
  }

  private static void relay(Socket from, Socket to) {
    try (to) {
      to.setTcpNoDelay(true);
      from.getInputStream().transferTo(to.getOutputStream());
    } catch (IOException _) {
      // Either side has left.
    }
  }

  private static void send(Socket to, String text) throws IOException {
    to.getOutputStream().write(text.getBytes(StandardCharsets.ISO_8859_1));
  }

  private static String head(InputStream in) throws IOException {
    StringBuilder text = new StringBuilder();
    while (text.indexOf("\r\n\r\n", text.length() - 4) < 0) {
      int next = in.read();
      if (next < 0) {
        throw new EOFException();
      }
      text.append((char) next);
    }
    return text.toString();
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
