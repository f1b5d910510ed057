package dev.whorl.cli.command;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/**
 * Lets a server end in order, and with its own exit code, on SIGTERM or Ctrl-C. While one of these
 * is open, the JVM's shutdown waits for {@link #exit}.
 */
public final class Termination implements AutoCloseable {
  private static final long POLL_NANOS = 100_000_000;
  private static volatile boolean signalled;

  private final CountDownLatch asked = new CountDownLatch(1);
  private final Thread hook;

  /** Watches for a signal, on behalf of the calling thread. */
  public Termination() {
    Thread server = Thread.currentThread();
    hook = new Thread(() -> holdShutdownFor(server), "whorl-stop");
    Runtime.getRuntime().addShutdownHook(hook);
  }

  private void holdShutdownFor(Thread server) {
    signalled = true;
    asked.countDown();
    while (server.isAlive()) {
      LockSupport.parkNanos(POLL_NANOS);
    }
  }

  /** Waits for a signal, or for an interrupt. */
  public void await() {
    try {
      asked.await();
    } catch (InterruptedException _) {
      // The caller stops either way.
    }
  }

  @Override
  public void close() {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException _) {
      signalled = true;
    }
  }

  /** Ends the process. */
  public static void exit(int code) {
    if (signalled) {
      Runtime.getRuntime().halt(code);
    }
    System.exit(code);
  }
}
