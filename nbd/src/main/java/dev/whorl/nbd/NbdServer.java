package dev.whorl.nbd;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.StorageException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * Serves one device to any number of NBD clients, under any export name. It speaks fixed newstyle,
 * with structured replies and {@code base:allocation}, and has neither TLS nor authentication.
 *
 * <p>Each connection has its own threads and buffers, so a slow or faulty client holds up no other.
 * All methods are thread-safe.
 */
public final class NbdServer implements AutoCloseable {
  private static final int MAX_CONNECTIONS = 256;

  /** How long a client has to take its last replies when the server closes. */
  private static final Duration FAREWELL = Duration.ofSeconds(3);

  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofMillis(100);

  private final BlockDevice device;
  private final Listener listener;
  private final Consumer<String> problems;
  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private final Thread acceptor = Thread.ofPlatform().name("whorl-nbd").unstarted(this::accept);
  private boolean closed;

  private NbdServer(BlockDevice device, Listener listener, Consumer<String> problems) {
    this.device = device;
    this.listener = listener;
    this.problems = problems;
  }

  /**
   * Starts serving. A Unix socket can be opened only by its owner, and replaces one that a dead
   * server left. Whoever can reach a TCP address can read and write the device.
   *
   * @param address a {@link UnixDomainSocketAddress} or an {@link InetSocketAddress}
   * @param problems is told, from any thread, of failed requests and of clients that were dropped
   * @throws StorageException if it cannot listen there
   */
  public static NbdServer start(
      BlockDevice device, SocketAddress address, Consumer<String> problems) {
    NbdServer server = new NbdServer(device, Listener.on(address), problems);
    server.acceptor.start();
    return server;
  }

  /** Where it listens, with the port that was chosen if 0 was asked for. */
  public SocketAddress address() {
    return listener.address();
  }

  private void accept() {
    while (true) {
      try {
        SocketChannel channel = listener.accept();
        if (connections.size() < MAX_CONNECTIONS) {
          Connection connection = new Connection(channel, device, problems, connections::remove);
          connections.add(connection);
          connection.start();
        } else {
          channel.close();
          problems.accept("turned a client away: " + MAX_CONNECTIONS + " are connected");
        }
      } catch (ClosedChannelException _) {
        return;
      } catch (IOException e) {
        problems.accept("cannot accept a client: " + e.getMessage());
        LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
      }
    }
  }

  /**
   * Stops listening, answers the requests that have arrived, and flushes the device, which stays
   * open. Closing twice is harmless.
   */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      listener.close();
    } finally {
      Threads.join(acceptor);
      List<Connection> last = List.copyOf(connections);
      last.forEach(Connection::stopReading);
      long deadlineNanos = System.nanoTime() + FAREWELL.toNanos();
      last.forEach(connection -> connection.finishBy(deadlineNanos));
      device.flush();
    }
  }
}
