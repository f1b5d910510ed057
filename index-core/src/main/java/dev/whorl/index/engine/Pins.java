package dev.whorl.index.engine;

import dev.whorl.index.lookup.EagerLookup;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tells when no caller can hold an old view any more: epoch-based reclamation.
 *
 * <p>A caller stores the current epoch in a pin, and then loads the view. A fence between the two
 * would keep the processor from overlapping one lookup's cache misses with the next one's. So a
 * platform thread has a pin of its own and uses none, and the rare other side pays instead: closing
 * a shared arena makes every thread pass a fence. Other callers take a pin from a pool, atomically.
 */
final class Pins {
  private static final int OWNED = 64;

  private final Supplier<EagerLookup> lookups;
  private final AtomicReferenceArray<@Nullable Pin> owned = new AtomicReferenceArray<>(OWNED);
  private final AtomicReference<Pin[]> pooled = new AtomicReference<>(new Pin[0]);
  private final AtomicLong epoch = new AtomicLong(Pin.FREE + 1);

  Pins(Supplier<EagerLookup> lookups) {
    this.lookups = lookups;
  }

  Pin enter() {
    Thread thread = Thread.currentThread();
    Pin pin = owned.getPlain(slotOf(thread));
    if (pin != null && pin.isOwnedBy(thread) && pin.epoch() == Pin.FREE) {
      pin.enter(epoch.get());
      return pin;
    }
    return enterSlowly(thread);
  }

  private static int slotOf(Thread thread) {
    return (int) thread.threadId() & (OWNED - 1);
  }

  private Pin enterSlowly(Thread thread) {
    Pin last = owned.get(slotOf(thread));
    if (!thread.isVirtual() && (last == null || !Objects.requireNonNull(last.owner).isAlive())) {
      // The lookup is handed on, so that its count is not lost.
      Pin own = new Pin(thread, last == null ? lookups.get() : last.lookup);
      own.enter(epoch.get());
      if (owned.compareAndSet(slotOf(thread), last, own)) {
        return own;
      }
    }
    Pin[] known = pooled.get();
    // A thread that finds the same pin again keeps its place in the log.
    for (int i = 0; i < known.length; i++) {
      Pin pin = known[(int) ((thread.threadId() + i) % known.length)];
      if (pin.tryEnter(epoch.get())) {
        return pin;
      }
    }
    Pin fresh = new Pin(null, lookups.get());
    fresh.enter(epoch.get());
    pooled.updateAndGet(
        all -> Stream.concat(Arrays.stream(all), Stream.of(fresh)).toArray(Pin[]::new));
    return fresh;
  }

  /**
   * Ends the epoch, after a view has been published, and returns it. Callers of later epochs see
   * that view.
   */
  long endEpoch() {
    long ended = epoch.getAndIncrement();
    Thread self = Thread.currentThread();
    if (all().anyMatch(pin -> pin.owner != null && !pin.isOwnedBy(self))) {
      Arena.ofShared().close();
    }
    return ended;
  }

  /** The epoch of the caller who has been in longest, or the greatest long. */
  long oldestEpoch() {
    return all()
        .mapToLong(Pin::epoch)
        .filter(entered -> entered != Pin.FREE)
        .min()
        .orElse(Long.MAX_VALUE);
  }

  /** The lookups that callers have counted for themselves. */
  long ownDeviceLookups() {
    return all().mapToLong(pin -> pin.lookup.ownDeviceLookups()).sum();
  }

  private Stream<Pin> all() {
    return Stream.concat(
        IntStream.range(0, OWNED)
            .mapToObj(slot -> Stream.ofNullable(owned.get(slot)))
            .flatMap(pin -> pin),
        Arrays.stream(pooled.get()));
  }
}
