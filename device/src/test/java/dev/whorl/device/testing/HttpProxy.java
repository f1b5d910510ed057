package dev.whorl.device.testing;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Stands before an HTTP server on loopback, and counts, delays or spoils its requests. */
public final class HttpProxy implements AutoCloseable {
  /** What becomes of a request. */
  public enum Fate {
    PASS,
    /** 503, without the server having seen it. */
    SLOW_DOWN,
    /** 500, after the server has carried it out. */
    ERROR,
    RESET_BEFORE,
    RESET_AFTER,
    /** The answer ends halfway through its body. */
    CUT,
    /** A whole 200 with no body, without the server having seen it. */
    EMPTY,
    /** 403, without the server having seen it. */
    DENY,
    /** The answer to a read of an archived object. */
    ARCHIVED,
    /** The answer of a bucket that has versioning, to the question whether it does. */
    VERSIONED
  }

  private static final Pattern LENGTH = Pattern.compile("(?im)^content-length: *(\\d+)");
  private static final Pattern CHUNKED = Pattern.compile("(?im)^transfer-encoding: *chunked");

  private final ServerSocket listener = new ServerSocket(0, 128, InetAddress.getLoopbackAddress());
  private final int serverPort;
  private final Queue<String> requests = new ConcurrentLinkedQueue<>();
  private final AtomicLong uploadedBytes = new AtomicLong();
  private volatile Function<String, Fate> fates = _ -> Fate.PASS;
  private volatile Duration delay = Duration.ZERO;

  public HttpProxy(int serverPort) throws IOException {
    this.serverPort = serverPort;
    Thread.ofPlatform().daemon().start(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  /** Decides by a request's first line, such as {@code GET /bucket/key HTTP/1.1}. */
  public void decide(Function<String, Fate> byRequest) {
    fates = byRequest;
  }

  public void delay(Duration each) {
    delay = each;
  }

  /** The first lines of the requests since the last call. */
  public List<String> takeRequests() {
    return Stream.generate(requests::poll).takeWhile(Objects::nonNull).toList();
  }

  /** The length of their bodies since the last call. */
  public long takeUploadedBytes() {
    return uploadedBytes.getAndSet(0);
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
    try (client;
        Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
      client.setTcpNoDelay(true);
      server.setTcpNoDelay(true);
      InputStream asked = new BufferedInputStream(client.getInputStream());
      InputStream answered = new BufferedInputStream(server.getInputStream());
      while (relay(client, asked, server.getOutputStream(), answered)) {
        // The connection is kept alive.
      }
    } catch (IOException | InterruptedException _) {
      // Either side has left.
    }
  }

  private boolean relay(
      Socket client, InputStream asked, OutputStream toServer, InputStream answered)
      throws IOException, InterruptedException {
    String request = head(asked);
    String line = request.substring(0, request.indexOf('\r'));
    requests.add(line);
    Fate fate = fates.apply(line);
    boolean reaches = Set.of(Fate.PASS, Fate.ERROR, Fate.RESET_AFTER, Fate.CUT).contains(fate);
    Thread.sleep(delay);
    uploadedBytes.addAndGet(
        pass(request, asked, reaches ? toServer : OutputStream.nullOutputStream(), true));
    OutputStream toClient = client.getOutputStream();
    String answer = reaches ? head(answered) : "";
    if (fate == Fate.PASS) {
      pass(answer, answered, toClient, !line.startsWith("HEAD"));
      return !answer.toLowerCase(Locale.ROOT).contains("connection: close");
    }
    switch (fate) {
      case SLOW_DOWN -> toClient.write(answer(503, "SlowDown"));
      case ERROR -> toClient.write(answer(500, "InternalError"));
      case DENY -> toClient.write(answer(403, "AccessDenied"));
      case ARCHIVED -> toClient.write(answer(403, "InvalidObjectState"));
      case VERSIONED ->
          toClient.write(
              message(
                  200,
                  "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>"));
      case EMPTY -> toClient.write(answer(200, ""));
      case CUT -> {
        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        long length = pass(answer, answered, whole, true);
        toClient.write(whole.toByteArray(), 0, answer.length() + (int) (length / 2));
      }
      default -> client.setSoLinger(true, 0);
    }
    return false;
  }

  private static byte[] answer(int status, String code) {
    String body =
        code.isEmpty() ? "" : "<Error><Code>" + code + "</Code><Message>injected</Message></Error>";
    return message(status, body);
  }

  private static byte[] message(int status, String body) {
    return ("HTTP/1.1 "
            + status
            + " Injected\r\nConnection: close\r\nContent-Length: "
            + body.length()
            + "\r\n\r\n"
            + body)
        .getBytes(StandardCharsets.ISO_8859_1);
  }

  /** Passes a message on, and returns the length of its body. */
  private static long pass(String head, InputStream in, OutputStream out, boolean hasBody)
      throws IOException {
    out.write(head.getBytes(StandardCharsets.ISO_8859_1));
    Matcher length = LENGTH.matcher(head);
    if (hasBody && length.find()) {
      return copy(in, out, Long.parseLong(length.group(1)));
    }
    long total = 0;
    for (long size = hasBody && CHUNKED.matcher(head).find() ? 1 : 0; size > 0; total += size) {
      String line = until(in, "\r\n");
      size = Long.parseLong(line.strip(), 16);
      out.write(line.getBytes(StandardCharsets.ISO_8859_1));
      copy(in, out, size + 2);
    }
    return total;
  }

  private static long copy(InputStream in, OutputStream out, long length) throws IOException {
    byte[] step = new byte[(int) Math.min(length, 256 << 10)];
    for (long left = length; left > 0; ) {
      int count = in.read(step, 0, (int) Math.min(left, step.length));
      if (count < 0) {
        throw new EOFException();
      }
      out.write(step, 0, count);
      left -= count;
    }
    return length;
  }

  private static String head(InputStream in) throws IOException {
    return until(in, "\r\n\r\n");
  }

  private static String until(InputStream in, String end) throws IOException {
    StringBuilder text = new StringBuilder();
    while (text.indexOf(end, text.length() - end.length()) < 0) {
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
