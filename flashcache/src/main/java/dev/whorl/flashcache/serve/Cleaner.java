package dev.whorl.flashcache.serve;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.flashcache.flash.Layout;
import dev.whorl.flashcache.flash.WriteBack;
import dev.whorl.flashcache.policy.Bounds;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes dirty blocks home, the oldest first. A thread does so ahead of need, from three quarters
 * of the limit on. A client that still finds no room does a step itself.
 */
final class Cleaner implements AutoCloseable {
  private static final int MAX_BATCH_BLOCKS = 1024;
  private static final int WRITES_IN_FLIGHT = 8;

  private final WriteBack dirty;
  private final OriginWriter origin;
  private final Runnable beforeWriting;
  private final int limit;
  private final int spareUnits;

  /** Held while a batch is on its way, which a newer write to the origin must not overtake. */
  private final ReentrantLock sending = new ReentrantLock(true);

  private final AtomicBoolean running = new AtomicBoolean();
  private final @Nullable ExecutorService threads;
  private volatile boolean stopped;

  Cleaner(
      WriteBack dirty,
      OriginWriter origin,
      Layout layout,
      Settings settings,
      Runnable beforeWriting) {
    this.dirty = dirty;
    this.origin = origin;
    this.beforeWriting = beforeWriting;
    limit = settings.dirtyLimit(layout.bounds());
    spareUnits = layout.spareUnits();
    threads =
        settings.background()
            ? Executors.newFixedThreadPool(
                WRITES_IN_FLIGHT + 1, Thread.ofPlatform().name("whorl-clean").daemon().factory())
            : null;
  }

  int limit() {
    return limit;
  }

  /** Starts the thread if it has work. */
  void nudge() {
    if (threads != null && !running.get() && isDue() && running.compareAndSet(false, true)) {
      threads.execute(this::work);
    }
  }

  private boolean isDue() {
    int size = dirty.size();
    return size > limit - limit / 4 || (size > 0 && dirty.freeUnits() < spareUnits / 2);
  }

  private void work() {
    try {
      boolean progress = true;
      while (progress && !stopped && isDue()) {
        progress = makeRoom();
      }
    } catch (StorageException _) {
      // The data stays dirty. A client meets the same failure when it needs the room.
    } finally {
      running.set(false);
    }
  }

  /** Does a step towards a free unit and less dirty data. Returns false if none is left to do. */
  boolean makeRoom() {
    boolean sent = send(Math.clamp(limit / 8, 1, MAX_BATCH_BLOCKS));
    int free = dirty.freeUnits();
    if (free < spareUnits) {
      dirty.commit(origin::flush);
    }
    return sent || dirty.freeUnits() > free;
  }

  /** Sends all that is dirty now and not lost. */
  void sendAll() {
    int left = dirty.size();
    while (left > 0 && send(MAX_BATCH_BLOCKS)) {
      left -= MAX_BATCH_BLOCKS;
    }
  }

  /** Runs a change of the origin that makes the dirty data of its addresses obsolete. */
  boolean overwrite(long first, int count, BooleanSupplier change) {
    if (!dirty.isAnyDirty(first, count)) {
      return change.getAsBoolean();
    }
    sending.lock();
    try {
      boolean changed = change.getAsBoolean();
      if (changed) {
        dirty.supersede(first, count);
      }
      return changed;
    } finally {
      sending.unlock();
    }
  }

  private boolean send(int count) {
    sending.lock();
    try {
      WriteBack.Batch batch = dirty.begin(count);
      if (batch == null) {
        return false;
      }
      boolean home = false;
      try {
        beforeWriting.run();
        write(batch);
        origin.flush();
        home = true;
      } finally {
        dirty.finish(batch, home);
      }
      return true;
    } finally {
      sending.unlock();
    }
  }

  /** Neighbours go in one write. */
  private void write(WriteBack.Batch batch) {
    long[] addresses = batch.spots().keySet().stream().mapToLong(Long::longValue).toArray();
    List<CompletableFuture<Void>> writes = new ArrayList<>();
    for (int from = 0, to = 1; from < addresses.length; from = to++) {
      while (to < addresses.length
          && addresses[to] == addresses[to - 1] + 1
          && to - from < AlignedDevice.PIECE_BLOCKS) {
        to++;
      }
      long first = addresses[from];
      ByteBuffer run =
          batch.bytes().slice(from * Bounds.BLOCK_BYTES, (to - from) * Bounds.BLOCK_BYTES);
      writes.add(
          CompletableFuture.runAsync(
              () -> origin.write(first, run), threads != null ? threads : Runnable::run));
    }
    try {
      CompletableFuture.allOf(writes.toArray(CompletableFuture<?>[]::new)).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** Waits for the thread's last step. Steps by the caller still work afterwards. */
  void stop() {
    stopped = true;
    while (running.get()) {
      LockSupport.parkNanos(1_000_000);
    }
  }

  @Override
  public void close() {
    stop();
    if (threads != null) {
      threads.close();
    }
  }
}
