package dev.whorl.nbd;

import dev.whorl.device.BlockDevice;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** One client, from its arrival to its end. */
final class Connection {
  private static final long HANDSHAKE_SECONDS = 30;

  private final SocketChannel channel;
  private final BlockDevice device;
  private final Consumer<String> problems;
  private final Thread thread;
  private final CompletableFuture<Boolean> negotiated = new CompletableFuture<>();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();

  Connection(
      SocketChannel channel,
      BlockDevice device,
      Consumer<String> problems,
      Consumer<Connection> onEnd) {
    this.channel = channel;
    this.device = device;
    this.problems = problems;
    thread = Thread.ofPlatform().name("whorl-nbd-client").unstarted(() -> serve(onEnd));
  }

  void start() {
    var _ =
        negotiated
            .completeOnTimeout(false, HANDSHAKE_SECONDS, TimeUnit.SECONDS)
            .thenAccept(this::dropUnless);
    thread.start();
  }

  private void serve(Consumer<Connection> onEnd) {
    try {
      if (channel.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY)) {
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
        channel.setOption(StandardSocketOptions.SO_KEEPALIVE, true);
      }
      Wire wire = new Wire(channel);
      Optional<Handshake.Terms> terms = new Handshake(wire, device.size()).negotiate();
      if (terms.isPresent()) {
        negotiated.complete(true);
        new Transmission(wire, new Commands(device, wire, terms.get(), problems), this::fail).run();
      }
    } catch (IOException e) {
      fail(e);
    } finally {
      negotiated.complete(false);
      drop();
      ended.complete(true);
      onEnd.accept(this);
    }
  }

  /** A client that just goes away is no news. */
  private void fail(IOException cause) {
    if (cause instanceof ProtocolException) {
      problems.accept("dropped a client: " + cause.getMessage());
    }
    drop();
  }

  /** What the client has sent so far is still answered. */
  void stopReading() {
    try {
      channel.shutdownInput();
    } catch (IOException _) {
      drop();
    }
  }

  /** Waits for the last call on the device, but for the client only until the deadline. */
  void finishBy(long deadlineNanos) {
    dropUnless(
        ended
            .completeOnTimeout(false, deadlineNanos - System.nanoTime(), TimeUnit.NANOSECONDS)
            .join());
    Threads.join(thread);
  }

  private void dropUnless(boolean inTime) {
    if (!inTime) {
      drop();
    }
  }

  private void drop() {
    try {
      channel.close();
    } catch (IOException e) {
      problems.accept("cannot close a connection: " + e.getMessage());
    }
  }
}
