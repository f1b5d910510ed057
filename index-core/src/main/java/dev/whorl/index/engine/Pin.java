package dev.whorl.index.engine;

import dev.whorl.index.lookup.EagerLookup;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/** One caller's claim on the current view, with that caller's place in the log. */
final class Pin {
  static final long FREE = 0;

  /** The only thread that uses this, or null if any may take it. */
  final @Nullable Thread owner;

  final EagerLookup lookup;

  /** The epoch in which the caller came in, in the middle of a cache line of its own. */
  private final AtomicLongArray cells = new AtomicLongArray(16);

  Pin(@Nullable Thread owner, EagerLookup lookup) {
    this.owner = owner;
    this.lookup = lookup;
  }

  @SuppressWarnings("ReferenceEquality") // A subclass of Thread may override equals.
  boolean isOwnedBy(Thread thread) {
    return owner == thread;
  }

  long epoch() {
    return cells.getAcquire(8);
  }

  /** For the owner. See {@link Pins} for why this needs no fence. */
  void enter(long epoch) {
    cells.setOpaque(8, epoch);
  }

  boolean tryEnter(long epoch) {
    return epoch() == FREE && cells.compareAndSet(8, FREE, epoch);
  }

  void exit() {
    cells.setRelease(8, FREE);
  }
}
