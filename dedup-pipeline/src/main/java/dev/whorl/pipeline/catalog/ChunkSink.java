package dev.whorl.pipeline.catalog;

import dev.whorl.pipeline.container.Kind;

/**
 * Takes the chunks of a backup, and keeps those that are new. One thread drives it. Only the
 * counters may be read by others.
 */
public interface ChunkSink extends AutoCloseable {
  /** Takes a chunk. The arrays may be reused at once. */
  void add(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length);

  /** Makes every chunk durable that was taken. */
  void flush();

  ChunkCounts counts();

  long storedBytes();

  /** Drops what was not flushed. */
  @Override
  void close();
}
