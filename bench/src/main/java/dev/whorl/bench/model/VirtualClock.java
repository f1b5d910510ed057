package dev.whorl.bench.model;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Counts the accesses to one device and adds up their time. The device is taken to be as large as
 * the files on it, so that a small index pays the seeks of one that fills its disk. A move from one
 * file to another is an average seek.
 */
final class VirtualClock {
  private final DeviceModel device;
  private final Map<Path, Long> sizes = new HashMap<>();
  private long spanBytes;
  private @Nullable Path headFile;
  private long head;
  private long reads;
  private double serialReads;
  private long writes;
  private long syncs;
  private double readMicros;
  private double writeMicros;

  VirtualClock(DeviceModel device) {
    this.device = device;
  }

  /** Charges one of {@code together} reads that are in flight at once. */
  synchronized void read(Path file, long position, long bytes, int together) {
    int overlap = Math.min(together, device.overlap());
    reads++;
    serialReads += 1.0 / overlap;
    readMicros +=
        latency(file, position, bytes, device.readMicros()) / overlap
            + bytes * 1e6 / device.readBytesPerSecond();
  }

  synchronized void write(Path file, long position, long bytes) {
    if (position + bytes > sizes.getOrDefault(file, 0L)) {
      resize(file, position + bytes);
    }
    writes++;
    writeMicros +=
        latency(file, position, bytes, device.writeMicros())
            + bytes * 1e6 / device.writeBytesPerSecond();
  }

  /** A sync also writes the file system's journal, which takes the head away. */
  synchronized void sync() {
    syncs++;
    writeMicros += device.syncMicros();
    headFile = null;
  }

  /** Charges loads from a mapping. */
  synchronized void load(long count) {
    reads += count;
    serialReads += (double) count;
    readMicros += count * device.readMicros();
  }

  /** Notes a file's size, and returns the one that it had. */
  synchronized long resize(Path file, long bytes) {
    long before =
        Objects.requireNonNullElse(bytes == 0 ? sizes.remove(file) : sizes.put(file, bytes), 0L);
    spanBytes += bytes - before;
    return before;
  }

  synchronized Usage usage() {
    return new Usage(reads, serialReads, writes, syncs, readMicros / 1e6, writeMicros / 1e6);
  }

  private double latency(Path file, long position, long bytes, double meanMicros) {
    double micros =
        device.seeks() && file.equals(headFile)
            ? device.seekMicros(position - head, spanBytes)
            : meanMicros;
    headFile = file;
    head = position + bytes;
    return micros;
  }
}
