package dev.whorl.pipeline.s3;

import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A write time-out for one request, since sockets have one only for reads. It aborts the request
 * when the server takes none of the body for too long.
 */
final class StallTimer {
  /** The timer of the request that this thread is sending. */
  static final ScopedValue<StallTimer> CURRENT = ScopedValue.newInstance();

  private final long limitNanos;
  private @Nullable Runnable disconnect;
  private @Nullable Socket transport;
  private long startNanos;
  private boolean running;
  private boolean scheduled;
  private boolean expired;

  StallTimer(Duration limit) {
    limitNanos = limit.toNanos();
  }

  synchronized void onAbort(Runnable disconnect) {
    this.disconnect = disconnect;
  }

  /** Names the TCP socket under the request's TLS connection. */
  synchronized void writesTo(Socket socket) {
    transport = socket;
  }

  synchronized void restart() {
    startNanos = System.nanoTime();
    running = true;
    if (!scheduled) {
      schedule(limitNanos);
    }
  }

  synchronized void pause() {
    running = false;
  }

  /** Lets go of the body, and of the socket, which may next serve another request. */
  synchronized void finish() {
    running = false;
    disconnect = null;
    transport = null;
  }

  synchronized boolean hasExpired() {
    return expired;
  }

  private void schedule(long nanos) {
    scheduled = true;
    CompletableFuture.delayedExecutor(nanos, TimeUnit.NANOSECONDS, Thread::startVirtualThread)
        .execute(this::check);
  }

  private synchronized void check() {
    scheduled = false;
    long leftNanos = limitNanos - (System.nanoTime() - startNanos);
    if (running && leftNanos > 0) {
      schedule(leftNanos);
    } else if (running) {
      expired = true;
      abort();
    }
  }

  /** Closing a TLS socket waits for a write in progress, so this closes the one under it. */
  synchronized void abort() {
    if (transport != null) {
      try {
        transport.close();
      } catch (IOException _) {
        // The request fails either way.
      }
    } else if (disconnect != null) {
      disconnect.run();
    }
  }
}
