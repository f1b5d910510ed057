package dev.whorl.index.log;

import dev.whorl.device.io.Pages;

/**
 * How the pages of the log meet the device. Reads may run side by side; a write or sync runs alone.
 */
public interface LogFile extends AutoCloseable {
  /** Reads {@code count} pages into the start of {@code into}. */
  void read(long page, Pages into, int count);

  /**
   * Writes the first {@code count} pages of {@code from}, at or before the end of what has been
   * written.
   */
  void write(long page, Pages from, int count);

  /** Makes all writes durable. */
  void sync();

  @Override
  void close();
}
