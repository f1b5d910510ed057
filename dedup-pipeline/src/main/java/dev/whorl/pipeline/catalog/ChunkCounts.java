package dev.whorl.pipeline.catalog;

import java.util.concurrent.atomic.AtomicLong;

/** What a {@link ChunkSink} has taken. One thread counts, and any may read. */
public final class ChunkCounts {
  private final AtomicLong chunks = new AtomicLong();
  private final AtomicLong newChunks = new AtomicLong();
  private final AtomicLong newBytes = new AtomicLong();

  void countChunk() {
    chunks.lazySet(chunks.get() + 1);
  }

  void countNew(int length) {
    newChunks.lazySet(newChunks.get() + 1);
    newBytes.lazySet(newBytes.get() + length);
  }

  public long chunks() {
    return chunks.get();
  }

  public long newChunks() {
    return newChunks.get();
  }

  public long newBytes() {
    return newBytes.get();
  }
}
