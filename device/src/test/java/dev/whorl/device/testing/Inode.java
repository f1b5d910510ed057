package dev.whorl.device.testing;

import dev.whorl.device.io.DiskFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * One file of a {@link CrashingDisk}, under whatever name: its real bytes, and those that are sure
 * to be on the medium.
 */
final class Inode {
  static final int SECTOR_BYTES = 512;
  static final int LINE_BYTES = 64;

  /**
   * Follows the file through renaming and deletion, and ignores interrupts. It closes when it is
   * collected.
   */
  private final RandomAccessFile live;

  /** Zero wherever nothing was made durable. */
  private byte[] durable;

  private int durableSize;

  /** By sector, what it held between two unsynced writes. */
  private final TreeMap<Integer, List<byte[]>> passing = new TreeMap<>();

  private final BitSet unsyncedSectors = new BitSet();

  /** The pages that take space. The overhang of a mapping is a hole, and takes none. */
  private final BitSet pages = new BitSet();

  private boolean mapped;

  /** Adopts a file, with all that it holds as durable. */
  Inode(Path path) {
    try {
      live = new RandomAccessFile(path.toFile(), "r");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    durable = read(0, size());
    durableSize = durable.length;
    pages.set(0, Math.ceilDiv(durableSize, DiskFile.PAGE_BYTES));
  }

  /** The same state, on a new real file. */
  Inode copyTo(Path path) throws IOException {
    Inode copy = new Inode(Files.write(path, read(0, size())));
    copy.durable = durable.clone();
    copy.durableSize = durableSize;
    passing.forEach((sector, versions) -> copy.passing.put(sector, new ArrayList<>(versions)));
    copy.unsyncedSectors.or(unsyncedSectors);
    copy.pages.and(pages);
    copy.mapped = mapped;
    return copy;
  }

  long usedBytes() {
    return (long) pages.cardinality() * DiskFile.PAGE_BYTES;
  }

  /**
   * Notes a write that is about to be made, and returns how much of it fits into the free space.
   */
  int admit(int position, int length, long freeBytes) {
    int end = position + length;
    for (int page = position / DiskFile.PAGE_BYTES; page * DiskFile.PAGE_BYTES < end; page++) {
      if (!pages.get(page)) {
        freeBytes -= DiskFile.PAGE_BYTES;
        if (freeBytes < 0) {
          end = Math.max(position, page * DiskFile.PAGE_BYTES);
          break;
        }
        pages.set(page);
      }
    }
    for (int sector = position / SECTOR_BYTES; sector * SECTOR_BYTES < end; sector++) {
      if (unsyncedSectors.get(sector)) {
        passing
            .computeIfAbsent(sector, _ -> new ArrayList<>())
            .add(read(sector * SECTOR_BYTES, SECTOR_BYTES));
      }
      unsyncedSectors.set(sector);
    }
    return end - position;
  }

  void truncated(long size) {
    pages.clear(Math.toIntExact(Math.ceilDiv(size, DiskFile.PAGE_BYTES)), Integer.MAX_VALUE);
  }

  void mapped() {
    mapped = true;
  }

  /** As on Linux, this covers stores to mappings too. */
  void sync() {
    durable = read(0, size());
    durableSize = durable.length;
    passing.clear();
    unsyncedSectors.clear();
  }

  /** Makes the units that a range touches durable, but not the size. */
  void persist(int from, int to, int unitBytes) {
    int start = from / unitBytes * unitBytes;
    int end = Math.ceilDiv(to, unitBytes) * unitBytes;
    if (end > durable.length) {
      durable = Arrays.copyOf(durable, Math.max(end, size()));
    }
    System.arraycopy(read(start, end - start), 0, durable, start, end - start);
    passing.subMap(start / SECTOR_BYTES, Math.ceilDiv(end, SECTOR_BYTES)).clear();
  }

  /** What the file may hold after a power loss now. */
  byte[] afterPowerLoss(RandomGenerator random, Luck luck) {
    byte[] now = read(0, size());
    byte[] image = Arrays.copyOf(durable, sizeAfterPowerLoss(random, luck, now.length));
    double survival = luck.survival(random);
    int smallest = mapped ? LINE_BYTES : SECTOR_BYTES;
    // Tearing alone would hardly ever keep one whole page and lose another.
    int unit =
        luck == Luck.MIXED && now.length > DiskFile.PAGE_BYTES && random.nextBoolean()
            ? DiskFile.PAGE_BYTES
            : smallest;
    int shared = Math.min(now.length, image.length);
    for (int at = 0; at < shared; at += unit) {
      int same = Arrays.mismatch(now, at, shared, image, at, shared);
      if (same < 0) {
        break;
      }
      at += same / unit * unit;
      if (random.nextDouble() < survival) {
        System.arraycopy(now, at, image, at, Math.min(unit, shared - at));
      }
    }
    if (luck == Luck.MIXED) {
      passing.forEach(
          (sector, versions) -> {
            int at = sector * SECTOR_BYTES;
            if (at < image.length && random.nextInt(3) == 0) {
              System.arraycopy(
                  versions.get(random.nextInt(versions.size())),
                  0,
                  image,
                  at,
                  Math.min(SECTOR_BYTES, image.length - at));
            }
          });
    }
    return image;
  }

  private int sizeAfterPowerLoss(RandomGenerator random, Luck luck, int now) {
    if (luck == Luck.MIXED && now > durableSize && random.nextInt(4) == 0) {
      return Math.max(durableSize, random.nextInt(durableSize, now) / SECTOR_BYTES * SECTOR_BYTES);
    }
    return random.nextDouble() < luck.survival(random) ? now : durableSize;
  }

  void close() {
    try {
      live.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private int size() {
    try {
      return Math.toIntExact(live.length());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A range of the real file, with zeros past its end. */
  private byte[] read(int position, int length) {
    byte[] bytes = new byte[length];
    try {
      live.seek(position);
      int done = 0;
      while (done < length) {
        // Larger pieces would each take a native buffer of their own size.
        int count = live.read(bytes, done, Math.min(length - done, 64 << 10));
        if (count < 0) {
          break;
        }
        done += count;
      }
      return bytes;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
