package dev.whorl.index.calibration;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Failures;
import dev.whorl.device.io.Mapping;
import dev.whorl.device.io.Pages;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile.Medium;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.FileStore;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Measures the device under a directory, on a scratch file. Each phase has a limit of its own and
 * takes at least one sample; those that matter least give way at {@link #TOTAL_MILLIS}.
 */
public final class Calibrator {
  /** Leaves a JVM the time to start, to get memory and to clean up within three seconds. */
  private static final int TOTAL_MILLIS = 1900;

  private static final int SYNC_MILLIS = 150;
  private static final int WRITE_MILLIS = 450;
  private static final int LATENCY_MILLIS = 600;
  private static final int OVERLAP_MILLIS = 450;
  private static final int ALLOCATION_MILLIS = 250;

  /** One turn of the fastest platters. No disk rewrites a sector durably in less. */
  private static final double ROTATION_MICROS = 4000;

  /** A disk answers from its own cache unless the file is larger than that. */
  private static final int DISK_FILE_BYTES = 256 << 20;

  private static final int DRAM_PIECE_BYTES = 8 << 20;
  private static final int DRAM_PIECES = 16;
  private static final Set<String> MEMORY_FILE_SYSTEMS =
      Set.of("tmpfs", "ramfs", "devtmpfs", "rootfs");

  private final ScratchFile scratch;
  private final Effort effort;
  private final FileStore fileSystem;
  private final Deadline end;

  private Calibrator(ScratchFile scratch, Effort effort, FileStore fileSystem, Deadline end) {
    this.scratch = scratch;
    this.effort = effort;
    this.fileSystem = fileSystem;
    this.end = end;
  }

  /**
   * Measures the device under a directory of this machine.
   *
   * @throws StorageException if the directory is missing, read-only or full
   */
  public static DeviceProfile measure(Disk disk, Path directory, Effort effort) {
    Deadline end = Deadline.inMillis(TOTAL_MILLIS);
    try (Arena arena = Arena.ofShared();
        ScratchFile scratch = ScratchFile.create(disk, directory, arena)) {
      return new Calibrator(scratch, effort, Files.getFileStore(directory), end).measure();
    } catch (IOException e) {
      throw Failures.of("measure the device of", directory, e);
    } catch (DiskFullException e) {
      throw new DiskFullException("a scratch file in " + directory, new IOException(e));
    } catch (StorageException e) {
      if (e.getCause() instanceof FileSystemException cause) {
        throw Failures.of("write a scratch file in", directory, cause);
      }
      throw e;
    }
  }

  private DeviceProfile measure() throws IOException {
    scratch.growTo(0, end);

    if (MEMORY_FILE_SYSTEMS.contains(fileSystem.type())) {
      return mapped(Medium.MEMORY);
    }
    if (isDax()) {
      return mapped(Medium.DAX);
    }
    Timings syncs = syncs();
    boolean mayRotate = syncs.fastest() >= ROTATION_MICROS;
    if (!scratch.file().isDirect()) {
      return assumed(mayRotate ? Store.HDD : Store.SSD, syncs.median(), dramMicros());
    }
    grow(mayRotate ? DISK_FILE_BYTES : effort.fileBytes);
    DirectReads reads = new DirectReads(scratch, effort);
    // The store follows from this phase, so it gets its time even if a write has stalled.
    DirectReads.Latency latency = reads.latency(Deadline.inMillis(LATENCY_MILLIS));
    DirectReads.Overlap overlap =
        reads.overlap(latency.medianMicros(), end.atMostMillis(OVERLAP_MILLIS));
    return new DeviceProfile(
        Medium.DIRECT,
        latency.medianMicros(),
        latency.p99Micros(),
        overlap.reads(),
        overlap.speedup(),
        reads.sequentialBytesPerSecond(phase()),
        syncs.median(),
        dramMicros());
  }

  /** Without direct I/O only a sync reaches the device; a read would time the page cache. */
  private static DeviceProfile assumed(Store kind, double syncMicros, double dramMicros) {
    DeviceProfile typical = DeviceProfile.typical(kind);
    return new DeviceProfile(
        Medium.BUFFERED,
        typical.readMicros(),
        typical.readP99Micros(),
        typical.readsInFlight(),
        typical.parallelSpeedup(),
        typical.sequentialBytesPerSecond(),
        syncMicros,
        dramMicros);
  }

  private DeviceProfile mapped(Medium medium) throws IOException {
    if (effort == Effort.THOROUGH) {
      grow(effort.fileBytes);
    }
    try (Mapping mapping = scratch.file().map(0, (long) scratch.pages() * Pages.BYTES)) {
      Timings loads = new PointerChase(List.of(mapping.segment())).loads(phase());
      double dramMicros = dramMicros();
      // A file that fits the processor's caches seems faster than the memory that holds it.
      return new DeviceProfile(
          medium,
          Math.max(loads.median(), dramMicros),
          Math.max(loads.p99(), dramMicros),
          1,
          1,
          copiedBytesPerSecond(mapping.segment()),
          persists(mapping).median(),
          dramMicros);
    }
  }

  private double copiedBytesPerSecond(MemorySegment from) {
    MemorySegment into = scratch.buffer().segment();
    Timings runs = new Timings((int) (from.byteSize() / into.byteSize()));
    Deadline deadline = phase();
    do {
      long start = System.nanoTime();
      MemorySegment.copy(from, runs.count() * into.byteSize(), into, 0, into.byteSize());
      runs.addSince(start, 1);
    } while (!runs.isFull() && !deadline.hasPassed());
    return into.byteSize() / runs.median() * 1e6;
  }

  private Timings persists(Mapping mapping) {
    ByteBuffer bytes = mapping.segment().asByteBuffer();
    return timed(
        () -> {
          bytes.putLong(0, System.nanoTime());
          mapping.persist(0, PointerChase.LINE_BYTES);
        });
  }

  private Timings syncs() {
    return timed(
        () -> {
          scratch.buffer().write(scratch.file(), 0, 0, 1);
          scratch.file().sync();
        });
  }

  private Timings timed(Runnable durableWrite) {
    Timings timings = new Timings(effort.syncs);
    Deadline deadline = end.atMostMillis(SYNC_MILLIS);
    do {
      long start = System.nanoTime();
      durableWrite.run();
      timings.addSince(start, 1);
    } while (!timings.isFull() && !deadline.hasPassed());
    return timings;
  }

  private double dramMicros() {
    if (effort == Effort.BRIEF) {
      return DeviceProfile.typical(Store.PM).dramMicros();
    }
    try (Arena arena = Arena.ofConfined()) {
      // Fresh memory can be slow to come by, as in a guest whose host backs it on first use.
      Deadline deadline = Deadline.inMillis(ALLOCATION_MILLIS);
      List<MemorySegment> pieces = new ArrayList<>();
      do {
        pieces.add(arena.allocate(DRAM_PIECE_BYTES, Pages.BYTES));
      } while (pieces.size() < DRAM_PIECES && !deadline.hasPassed());
      return new PointerChase(pieces).loads(phase()).median();
    }
  }

  private boolean isDax() {
    try (Mapping mapping = scratch.file().map(0, Pages.BYTES)) {
      return mapping.isDax();
    } catch (StorageException _) {
      // Some file systems map nothing, and the paged stores work there all the same.
      return false;
    }
  }

  /** Leaves most of the free space to others, where the file system knows how much there is. */
  private void grow(long bytes) throws IOException {
    long room = fileSystem.getTotalSpace() == 0 ? bytes : fileSystem.getUsableSpace() / 4;
    scratch.growTo(Math.min(bytes, room), end.atMostMillis(WRITE_MILLIS));
  }

  private Deadline phase() {
    return end.atMostMillis(effort.phaseMillis);
  }
}
