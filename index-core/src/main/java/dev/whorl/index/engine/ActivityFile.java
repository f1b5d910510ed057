package dev.whorl.index.engine;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Shows a writer's counts to readers in other processes. It is only a report, so it is overwritten
 * in place, never synced, and passed over on any failure.
 *
 * <pre>
 * body of a sealed frame  | syncs | merges | compactions | throttled ns | log bytes | table bytes |
 * </pre>
 */
final class ActivityFile {
  private static final Frame FRAME = new Frame("IACT", 1, "the counts of a Whorl index");
  private static final List<Count> SHOWN =
      List.of(
          Count.SYNCS,
          Count.MERGES,
          Count.COMPACTIONS,
          Count.THROTTLED_NANOS,
          Count.LOG_BYTES_WRITTEN,
          Count.TABLE_BYTES_WRITTEN);
  private static final long INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
  private static final int READ_TRIES = 3;

  private final IndexFiles files;
  private final Counts counts;
  private long writtenNanos = System.nanoTime();
  private List<Long> written = List.of();

  ActivityFile(IndexFiles files, Counts counts) {
    this.files = files;
    this.counts = counts;
  }

  /** The counts that were last written, if any can be read. */
  static Map<Count, Long> read(IndexFiles files) {
    Map<Count, Long> found = new EnumMap<>(Count.class);
    for (int tries = 0; tries < READ_TRIES && found.isEmpty(); tries++) {
      try {
        ByteBuffer body =
            FRAME.unseal(
                WholeFiles.read(files.disk(), files.activity(), Pages.BYTES),
                files.activity().toString());
        SHOWN.stream()
            .limit(body.remaining() / Long.BYTES)
            .forEach(count -> found.put(count, body.getLong()));
      } catch (StorageException _) {
        // It is missing, or is being written.
      }
    }
    return found;
  }

  void writeIfDue() {
    if (System.nanoTime() - writtenNanos >= INTERVAL_NANOS) {
      write();
    }
  }

  /**
   * Writes the counts if they have moved. A writer that has neither synced nor merged leaves those
   * of the one before, so that opening and closing changes no file.
   */
  void write() {
    writtenNanos = System.nanoTime();
    List<Long> now = SHOWN.stream().map(counts::sum).toList();
    if (now.equals(written) || counts.sum(Count.SYNCS) + counts.sum(Count.MERGES) == 0) {
      return;
    }
    ByteBuffer body = ByteBuffer.allocate(SHOWN.size() * Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    now.forEach(body::putLong);
    Disk disk = files.disk();
    try (DiskFile file =
        disk.open(
            files.activity(),
            disk.exists(files.activity()) ? Disk.Access.UPDATE : Disk.Access.CREATE)) {
      byte[] sealed = FRAME.seal(body.array());
      file.write(ByteBuffer.wrap(sealed), 0);
      file.truncate(sealed.length);
      written = now;
    } catch (StorageException _) {
      // Readers go on seeing older counts.
    }
  }
}
