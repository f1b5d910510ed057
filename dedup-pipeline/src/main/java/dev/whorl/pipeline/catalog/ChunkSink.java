package dev.whorl.pipeline.catalog;

import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.chunk.SizeList;
import dev.whorl.pipeline.container.Kind;

/**
 * Takes the chunks of a backup, and keeps those that are new. One thread drives it. Only the
 * counters may be read by others.
 */
public interface ChunkSink extends AutoCloseable {
  /**
   * Takes a chunk. The arrays of metadata may be reused at once, and those of file data after
   * {@link #releaseArrays}.
   */
  void add(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length);

  /** Says what follows the last chunk of file data: a hint of a {@link SizeList}. */
  default void follow(int hint) {}

  /** Lets go of the arrays that it was given. */
  default void releaseArrays() {}

  /** A new view of the chunks that are known. Another thread may use it. */
  default RapidCdc.Memory memory() {
    return RapidCdc.Memory.BLANK;
  }

  /** Makes every chunk durable that was taken. */
  void flush();

  ChunkCounts counts();

  long storedBytes();

  /** Drops what was not flushed. */
  @Override
  void close();
}
