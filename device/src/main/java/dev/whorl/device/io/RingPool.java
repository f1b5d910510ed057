package dev.whorl.device.io;

import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The io_urings of the process. They are opened when batches need them, and closed with the last
 * file that has used one. Nobody waits for a ring.
 */
final class RingPool {
  /** Whether to try io_uring at all. Finding that out loads no native code. */
  static final boolean ENABLED =
      RingPool.class.getModule().isNativeAccessEnabled()
          && !"false".equalsIgnoreCase(System.getProperty("whorl.io_uring"))
          && "Linux".equals(System.getProperty("os.name"))
          && Set.of("amd64", "aarch64").contains(System.getProperty("os.arch", ""));

  /** Each takes a descriptor, and about 28 KiB of the kernel's memory. */
  private static final int MAX_RINGS = 32;

  /** A refusal may pass, as a lack of descriptors does, but asking for each batch would be slow. */
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(10);

  private static final AtomicReferenceArray<@Nullable IoUring> IDLE =
      new AtomicReferenceArray<>(MAX_RINGS);
  private static final AtomicInteger RINGS = new AtomicInteger();
  private static final AtomicInteger FILES = new AtomicInteger();
  private static volatile long nextTryNanos = System.nanoTime();

  private RingPool() {}

  static void addFile() {
    FILES.incrementAndGet();
  }

  /** The file must have given its rings back. */
  static void removeFile() {
    if (FILES.decrementAndGet() == 0) {
      for (IoUring ring; (ring = takeIdle()) != null; ) {
        ring.close();
        RINGS.decrementAndGet();
      }
    }
  }

  /** Returns null if all rings are in use, or none can be opened. */
  static @Nullable IoUring take() {
    IoUring ring = takeIdle();
    if (ring != null || System.nanoTime() - nextTryNanos < 0) {
      return ring;
    }
    if (RINGS.incrementAndGet() <= MAX_RINGS) {
      ring = tryOpen();
      if (ring != null) {
        return ring;
      }
      nextTryNanos = System.nanoTime() + RETRY_NANOS;
    }
    RINGS.decrementAndGet();
    return null;
  }

  static void giveBack(IoUring ring) {
    // There is a slot for every ring.
    int slot = 0;
    while (!IDLE.compareAndSet(slot, null, ring)) {
      slot = (slot + 1) % MAX_RINGS;
    }
  }

  private static @Nullable IoUring takeIdle() {
    for (int slot = 0; slot < MAX_RINGS; slot++) {
      IoUring ring = IDLE.get(slot);
      if (ring != null && IDLE.compareAndSet(slot, ring, null)) {
        return ring;
      }
    }
    return null;
  }

  private static @Nullable IoUring tryOpen() {
    try {
      return IoUring.tryOpen();
    } catch (LinkageError _) {
      // This runtime has no native linker, or its libc no syscall().
      return null;
    }
  }
}
