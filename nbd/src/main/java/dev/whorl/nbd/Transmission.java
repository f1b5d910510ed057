package dev.whorl.nbd;

import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a connection's requests in flight. Its threads take turns: one receives a request, passes
 * the turn on, and then carries that request out itself, so no data changes hands.
 */
final class Transmission {
  private static final int MAX_IN_FLIGHT = 16;

  private final Wire wire;
  private final Commands commands;
  private final Consumer<IOException> onFailure;

  /** Its holder receives, and it guards the fields below. */
  private final ReentrantLock turn = new ReentrantLock();

  private final List<Thread> helpers = new ArrayList<>();
  private boolean ended;

  /** Makes a transmission whose {@code onFailure} closes the socket. */
  Transmission(Wire wire, Commands commands, Consumer<IOException> onFailure) {
    this.wire = wire;
    this.commands = commands;
    this.onFailure = onFailure;
  }

  /** Returns when the client has left, and no request is under way. */
  void run() {
    try {
      work();
    } finally {
      turn.lock();
      try {
        ended = true;
      } finally {
        turn.unlock();
      }
      helpers.forEach(Threads::join);
    }
  }

  private void work() {
    try (Buffer buffer = new Buffer()) {
      for (Commands.Rest rest = next(buffer); rest != null; rest = next(buffer)) {
        rest.run();
      }
    } catch (IOException e) {
      onFailure.accept(e);
    } catch (RuntimeException | Error e) {
      // The client would wait for its reply for ever.
      onFailure.accept(new IOException(e));
      throw e;
    }
  }

  private Commands.@Nullable Rest next(Buffer buffer) throws IOException {
    turn.lock();
    try {
      if (ended) {
        return null;
      }
      // It stays so unless a whole request arrives: after half of one, the stream makes no sense.
      ended = true;
      Request request = Request.receive(wire);
      if (request.type() == Request.DISC) {
        return null;
      }
      Commands.Rest rest = commands.receive(request, buffer);
      ended = false;
      if (!turn.hasQueuedThreads() && helpers.size() < MAX_IN_FLIGHT - 1) {
        helpers.add(Thread.ofPlatform().name("whorl-nbd-request").start(this::work));
      }
      return rest;
    } catch (EOFException _) {
      return null;
    } finally {
      turn.unlock();
    }
  }
}
