package dev.whorl.bench.run;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * What this process has used, by the kernel's count, which takes in native threads, the compiler
 * and the collector. Only the difference between two readings means anything.
 *
 * @param cpuNanos user and system time, in steps of 10 ms
 * @param readBytes bytes read from a device, not from the page cache or tmpfs
 * @param deviceWriteBytes bytes sent to a device, or dirtied in its page cache
 * @param callWriteBytes bytes passed to write calls
 */
public record ProcessUsage(
    long wallNanos, long cpuNanos, long readBytes, long deviceWriteBytes, long callWriteBytes) {
  private static final OperatingSystemMXBean SYSTEM =
      ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);

  /** A reading for all threads. */
  public static ProcessUsage now() {
    return read("/proc/self/io", System.nanoTime(), SYSTEM.getProcessCpuTime());
  }

  /** A reading for all threads but the caller's. */
  public static ProcessUsage ofOtherThreads() {
    long ownNanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    return now().since(read("/proc/thread-self/io", 0, ownNanos));
  }

  public ProcessUsage since(ProcessUsage earlier) {
    return new ProcessUsage(
        wallNanos - earlier.wallNanos,
        cpuNanos - earlier.cpuNanos,
        readBytes - earlier.readBytes,
        deviceWriteBytes - earlier.deviceWriteBytes,
        callWriteBytes - earlier.callWriteBytes);
  }

  public double seconds() {
    return wallNanos / 1e9;
  }

  /** Never negative, though a thread's own clock is finer than that of the process. */
  public double cpuSeconds() {
    return Math.max(0, cpuNanos) / 1e9;
  }

  /** The larger count, since one leaves out tmpfs and the other leaves out mapped files. */
  public long writtenBytes() {
    return Math.max(deviceWriteBytes, callWriteBytes);
  }

  private static ProcessUsage read(String file, long wallNanos, long cpuNanos) {
    try {
      List<String> lines = Files.readAllLines(Path.of(file));
      return new ProcessUsage(
          wallNanos,
          cpuNanos,
          field(lines, "read_bytes: "),
          field(lines, "write_bytes: "),
          field(lines, "wchar: "));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long field(List<String> lines, String label) throws IOException {
    for (String line : lines) {
      if (line.startsWith(label)) {
        return Long.parseLong(line.substring(label.length()));
      }
    }
    throw new IOException("the kernel does not count " + label);
  }
}
