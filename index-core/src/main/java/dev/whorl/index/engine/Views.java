package dev.whorl.index.engine;

import dev.whorl.index.log.LogIdentity;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Publishes views, and frees what they held once their callers have left. All but {@link #current}
 * is for the holder of the step lock.
 */
final class Views {
  private static final long POLL_NANOS = 200_000;

  private record Retired(long epoch, Runnable release) {}

  final Pins pins;

  private final List<Runnable> retiring = new ArrayList<>();
  private final Deque<Retired> retired = new ArrayDeque<>();

  /** Null while the index is rebuilt, and once it is closed. */
  private volatile @Nullable View current;

  Views(Setting setting, LogIdentity identity) {
    this.pins = new Pins(() -> setting.newLookup(identity, false));
  }

  /** For a caller that holds a pin. */
  @Nullable View current() {
    return current;
  }

  void publish(@Nullable View view) {
    current = view;
  }

  void retire(Runnable release) {
    retiring.add(release);
  }

  /**
   * Frees what no caller can reach, and returns whether there was any. The current view must hold
   * nothing that is retired.
   */
  boolean reclaim() {
    if (!retiring.isEmpty()) {
      long epoch = pins.endEpoch();
      retiring.forEach(release -> retired.add(new Retired(epoch, release)));
      retiring.clear();
    }
    boolean freed = false;
    for (long oldest = retired.isEmpty() ? 0 : pins.oldestEpoch();
        !retired.isEmpty() && retired.getFirst().epoch < oldest;
        freed = true) {
      retired.removeFirst().release.run();
    }
    return freed;
  }

  /** Whether something has been retired that the current view may still hold. */
  boolean isRetiring() {
    return !retiring.isEmpty();
  }

  boolean hasRetired() {
    return !retiring.isEmpty() || !retired.isEmpty();
  }

  /**
   * Waits for all callers who hold a view, when there is no current one, and frees all that is
   * retired.
   */
  void drain() {
    retire(() -> {});
    while (hasRetired()) {
      if (!reclaim()) {
        pause();
      }
    }
  }

  /** Waits a moment. An interrupt does not make that a spin, and stays set. */
  static void pause() {
    boolean interrupted = Thread.interrupted();
    LockSupport.parkNanos(POLL_NANOS);
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
