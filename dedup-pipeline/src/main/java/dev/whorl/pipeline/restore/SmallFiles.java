package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.read.ContentReader;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Gathers small files in batches, which other threads write. One thread feeds it, a file at a time.
 */
final class SmallFiles implements AutoCloseable {
  static final int MAX_FILE_BYTES = 256 << 10;

  private static final int BATCH_BYTES = 1 << 20;
  private static final int BATCH_FILES = 64;
  private static final int MAX_THREADS = 8;

  private record Whole(Placement place, int offset) {}

  private record Batch(ByteBuffer bytes, List<Whole> files) {}

  private final Tally tally;
  private final int threads = Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());
  private final int maxBatches = 2 * threads + 1;
  private final BlockingQueue<Batch> free = new ArrayBlockingQueue<>(maxBatches);
  private final ExecutorService writers =
      Executors.newFixedThreadPool(
          threads, Thread.ofPlatform().name("whorl-restore-", 1).daemon().factory());
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private volatile boolean closed;
  private int batches;
  private @Nullable Batch filling;

  SmallFiles(Tally tally) {
    this.tally = tally;
  }

  /** Takes one file's bytes, and releases its folder when the file is written or lost. */
  ContentReader.Receiver receiver(Placement place) {
    int size = (int) place.entry().content().size();
    return new ContentReader.Receiver() {
      private @Nullable Batch batch;
      private int offset;

      @Override
      public void accept(ByteBuffer bytes) {
        tally.received(bytes.remaining());
        batch().bytes.put(bytes);
      }

      @Override
      public void end() {
        batch().files.add(new Whole(place, offset));
      }

      @Override
      public void fail(StorageException cause) {
        tally.damaged("restore", place.trail(), cause);
        place.parent().release();
      }

      private Batch batch() {
        if (batch == null) {
          batch = withRoomFor(size);
          offset = batch.bytes.position();
        }
        return batch;
      }
    };
  }

  /** Waits until every file that has ended is written. */
  void flush() {
    submit();
    List<Batch> all = new ArrayList<>();
    while (all.size() < batches) {
      all.add(awaitFree());
    }
    free.addAll(all);
  }

  /** Drops the files that have not been started, and waits for the others. */
  @Override
  public void close() {
    closed = true;
    writers.close();
  }

  private Batch withRoomFor(int size) {
    if (filling != null
        && (filling.bytes.remaining() < size || filling.files.size() == BATCH_FILES)) {
      submit();
    }
    if (filling == null && free.isEmpty() && batches < maxBatches) {
      batches++;
      filling = new Batch(ByteBuffer.allocateDirect(BATCH_BYTES), new ArrayList<>());
    } else if (filling == null) {
      filling = awaitFree();
    }
    return filling;
  }

  private void submit() {
    Batch batch = filling;
    if (batch != null) {
      filling = null;
      writers.execute(() -> write(batch));
    }
  }

  private Batch awaitFree() {
    try {
      Batch batch = free.take();
      Throwable thrown = failure.get();
      if (thrown instanceof RuntimeException e) {
        throw e;
      }
      if (thrown instanceof Error e) {
        throw e;
      }
      return batch;
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    }
  }

  private void write(Batch batch) {
    try {
      for (Whole file : batch.files) {
        if (!closed && failure.get() == null) {
          write(
              file.place,
              batch.bytes.slice(file.offset, (int) file.place.entry().content().size()));
        }
      }
    } catch (RuntimeException | Error e) {
      failure.compareAndSet(null, e);
    } finally {
      batch.bytes.clear();
      batch.files.clear();
      free.add(batch);
    }
  }

  private void write(Placement place, ByteBuffer bytes) {
    try (NewFile file = NewFile.create(place)) {
      file.write(0, bytes);
      file.commit(tally);
    } catch (SystemException e) {
      tally.unwritable("restore", place.trail(), e);
    }
    place.parent().release();
  }
}
