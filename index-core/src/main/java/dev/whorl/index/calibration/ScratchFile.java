package dev.whorl.index.calibration;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The file that a calibration measures, deleted on closing. Its name holds its process and the time
 * of its creation, which tell one that a killed run left from one that is in use.
 */
public final class ScratchFile implements AutoCloseable {
  /** The pages of one large transfer, and the least that a file holds. */
  static final int RUN_PAGES = 128;

  private static final String PREFIX = "whorl-calibration-";
  private static final Pattern NAME = Pattern.compile(PREFIX + "(\\d{1,18})-(\\d{1,18})-\\d+");
  private static final long LONGEST_USE_MILLIS = 60_000;
  private static final int PAGES_PER_SYNC = 2048;
  private static final AtomicLong CREATED = new AtomicLong();

  private final Disk disk;
  private final DiskFile file;
  private final Pages buffer;
  private int pages;

  private ScratchFile(Disk disk, DiskFile file, Pages buffer) {
    this.disk = disk;
    this.file = file;
    this.buffer = buffer;
  }

  /** Whether a file of this name is a calibration's. */
  public static boolean isNamed(String name) {
    return NAME.matcher(name).matches();
  }

  /** Deletes the files that killed calibrations left in a directory. */
  public static void deleteLeftovers(Disk disk, Path directory) {
    for (String name : disk.list(directory)) {
      Matcher parts = NAME.matcher(name);
      if (parts.matches()
          && (ProcessHandle.of(Long.parseLong(parts.group(1))).isEmpty()
              || Math.abs(System.currentTimeMillis() - Long.parseLong(parts.group(2)))
                  > LONGEST_USE_MILLIS)) {
        try {
          disk.delete(directory.resolve(name));
        } catch (StorageException _) {
          // Another user's leftover in a shared directory is no reason to stop.
        }
      }
    }
  }

  /** Creates an empty file. The arena must outlive it. */
  static ScratchFile create(Disk disk, Path directory, Arena arena) {
    deleteLeftovers(disk, directory);
    // Zeros could be compressed, or never be stored at all.
    byte[] noise = new byte[16 * Pages.BYTES];
    new SplittableRandom().nextBytes(noise);
    Pages buffer = Pages.allocate(arena, RUN_PAGES);
    for (ByteBuffer bytes = buffer.segment().asByteBuffer(); bytes.hasRemaining(); ) {
      bytes.put(noise);
    }
    String name =
        PREFIX
            + ProcessHandle.current().pid()
            + "-"
            + System.currentTimeMillis()
            + "-"
            + CREATED.incrementAndGet();
    return new ScratchFile(
        disk, disk.openDirect(directory.resolve(name), Disk.Access.CREATE), buffer);
  }

  DiskFile file() {
    return file;
  }

  /** {@link #RUN_PAGES} pages of memory. */
  Pages buffer() {
    return buffer;
  }

  /** How many pages have been written and synced. */
  int pages() {
    return pages;
  }

  /**
   * Writes until the file has {@code bytes}, time is up or the disk is full; at least one run.
   * Every page is really written, since the file system answers a read of a hole without the
   * device.
   */
  void growTo(long bytes, Deadline deadline) {
    ByteBuffer stamps = buffer.segment().asByteBuffer();
    int before = pages;
    try {
      while (pages == 0
          || ((long) (pages + RUN_PAGES) * Pages.BYTES <= bytes && !deadline.hasPassed())) {
        for (int page = 0; page < RUN_PAGES; page++) {
          stamps.putInt(page * Pages.BYTES, pages + page);
        }
        buffer.write(file, pages, 0, RUN_PAGES);
        pages += RUN_PAGES;
        // A device that only queues writes would otherwise spend their time after the deadline.
        if (pages % PAGES_PER_SYNC == 0) {
          file.sync();
        }
      }
    } catch (DiskFullException e) {
      if (pages == 0) {
        throw e;
      }
    }
    if (pages > before) {
      file.sync();
    }
  }

  @Override
  public void close() {
    try {
      file.close();
    } finally {
      disk.delete(file.path());
    }
  }
}
