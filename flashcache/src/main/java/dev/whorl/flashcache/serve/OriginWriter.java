package dev.whorl.flashcache.serve;

import dev.whorl.device.StorageException;
import dev.whorl.flashcache.origin.Origin;
import dev.whorl.flashcache.policy.Bounds;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The way of every change to the origin. Many threads may use it. */
final class OriginWriter {
  private final Origin origin;
  private final OriginEvidence evidence;
  private @Nullable StorageException flushFailure;

  OriginWriter(Origin origin, OriginEvidence evidence) {
    this.origin = origin;
    this.evidence = evidence;
  }

  void write(long first, ByteBuffer from) {
    evidence.beforeWrite(first, from.limit() / Bounds.BLOCK_BYTES);
    try {
      origin.write(first, from);
    } finally {
      evidence.afterWrite();
    }
  }

  /** As {@link Origin#punch}. */
  boolean punch(long first, int count) {
    evidence.beforeWrite(first, count);
    try {
      return origin.punch(first, count);
    } finally {
      evidence.afterWrite();
    }
  }

  /**
   * Linux reports a failed write-back once, and drops the data. What was written through or around
   * the cache cannot be written again, so after one failure every flush fails.
   */
  synchronized void flush() {
    if (flushFailure != null) {
      throw new StorageException(
          "writes to %s may have been lost, so no flush succeeds until the cache is opened again: %s"
              .formatted(origin.name(), flushFailure.getMessage()),
          new IOException(flushFailure));
    }
    long writes = evidence.beforeFlush();
    try {
      origin.flush();
    } catch (StorageException e) {
      flushFailure = e;
      throw e;
    }
    evidence.afterFlush(writes);
  }
}
