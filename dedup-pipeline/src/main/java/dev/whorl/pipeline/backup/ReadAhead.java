package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Entry;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Delays the steps of a walk, so that other threads can fetch its files in the meantime. The system
 * calls for small files would otherwise be half the work of the one thread that also drives the
 * index. The steps still run on the walk's thread, and in their order.
 *
 * <p>It holds five batches: 10 MiB of file data, as much of attributes at worst, and 40 folders.
 */
final class ReadAhead implements AutoCloseable {
  /** A step that weighs more is not delayed. */
  static final int MAX_STEP_BYTES = 16 << 10;

  /** So few files are not worth threads and buffers. */
  static final int FILES_BEFORE_START = 256;

  private static final int THREADS = 2;
  private static final int BATCHES_IN_FLIGHT = 4;
  private static final int BATCH_STEPS = 64;
  private static final int BATCH_FOLDERS = 8;
  private static final int BATCH_BYTES = 2 << 20;
  private static final byte[] SELF = {'.'};

  /** Saves a file of a folder. What was fetched is good only during the call. */
  interface Saver {
    void save(Folder folder, @Nullable Fetched fetched);
  }

  private final class FileStep implements Runnable {
    private final Folder folder;
    private final byte[] name;
    private final @Nullable Entry earlier;
    private final Saver saver;
    private @Nullable Fetched fetched;

    FileStep(Folder folder, byte[] name, @Nullable Entry earlier, Saver saver) {
      this.folder = folder;
      this.name = name;
      this.earlier = earlier;
      this.saver = saver;
    }

    void fetch(ByteBuffer room) {
      fetched = Fetched.of(folder, name, earlier, check, settling, room);
    }

    @Override
    public void run() {
      saver.save(folder, fetched);
    }
  }

  private static final class Batch {
    final List<Runnable> steps = new ArrayList<>();
    final List<FileStep> files = new ArrayList<>();

    /** Its own handles, because the walk closes a folder when it leaves it. */
    final List<Folder> folders = new ArrayList<>();

    /** The walk's folder that the last of those stands for. */
    @Nullable Folder original;

    void close() {
      folders.forEach(Folder::close);
    }
  }

  private record Sent(Batch batch, Future<ByteBuffer> room) {}

  private final ChangeCheck check;
  private final Settling settling;
  private final Workers workers = new Workers("whorl-fetch", THREADS);
  private final Deque<Sent> inFlight = new ArrayDeque<>();
  private final Deque<ByteBuffer> spare = new ArrayDeque<>();
  private Batch filling = new Batch();
  private long files;

  ReadAhead(ChangeCheck check, Settling settling) {
    this.check = check;
    this.settling = settling;
  }

  /** Runs a step, which holds about that many bytes, after all earlier ones. */
  void add(int bytes, Runnable step) {
    if (files <= FILES_BEFORE_START || bytes > MAX_STEP_BYTES) {
      drain();
      step.run();
    } else {
      queue(step);
    }
  }

  /** The same for a step that needs a folder, which is open now, and maybe a regular file in it. */
  void add(Folder folder, byte[] name, FileType type, @Nullable Entry earlier, Saver saver) {
    boolean isLight = earlier == null || EntryQueue.weigh(earlier.attributes()) <= MAX_STEP_BYTES;
    Folder held = ++files > FILES_BEFORE_START && isLight ? hold(folder) : null;
    if (held == null) {
      drain();
      saver.save(folder, null);
      return;
    }
    FileStep step = new FileStep(held, name, earlier, saver);
    if (type == FileType.FILE) {
      filling.files.add(step);
    }
    queue(step);
  }

  /** Runs all steps that wait. */
  void drain() {
    if (!filling.steps.isEmpty()) {
      send();
    }
    while (!inFlight.isEmpty()) {
      runOldest();
    }
  }

  @SuppressWarnings("ReferenceEquality") // The same handle, not the same folder.
  private @Nullable Folder hold(Folder folder) {
    if (filling.original != folder) {
      if (filling.folders.size() == BATCH_FOLDERS) {
        send();
      }
      try {
        filling.folders.add(folder.follow(SELF));
      } catch (SystemException _) {
        return null;
      }
      filling.original = folder;
    }
    return filling.folders.getLast();
  }

  private void queue(Runnable step) {
    filling.steps.add(step);
    if (filling.steps.size() == BATCH_STEPS) {
      send();
    }
  }

  private void send() {
    Batch batch = filling;
    ByteBuffer room = spare.isEmpty() ? ByteBuffer.allocateDirect(BATCH_BYTES) : spare.pop();
    Future<ByteBuffer> fetching =
        workers.submit(
            () -> {
              for (FileStep file : batch.files) {
                file.fetch(room);
              }
              return room;
            });
    inFlight.add(new Sent(batch, fetching));
    filling = new Batch();
    if (inFlight.size() > BATCHES_IN_FLIGHT) {
      runOldest();
    }
  }

  private void runOldest() {
    Sent oldest = inFlight.element();
    ByteBuffer room = Workers.await(oldest.room);
    for (Runnable step : oldest.batch.steps) {
      Reporter.checkInterrupt();
      step.run();
    }
    inFlight.remove().batch.close();
    spare.push(room.clear());
  }

  /** Drops the steps that wait. */
  @Override
  public void close() {
    workers.close();
    inFlight.forEach(sent -> sent.batch.close());
    filling.close();
  }
}
