package dev.whorl.pipeline.storage;

import dev.whorl.pipeline.parallel.Workers;
import java.time.Duration;

/** The most bytes a second that may go to a storage, and come from it. */
public record Limits(Rate upload, Rate download) {
  /** With 0 for no limit. */
  public static Limits of(long uploadBytes, long downloadBytes) {
    return new Limits(new Rate(uploadBytes), new Rate(downloadBytes));
  }

  /** One limit, which all threads share. */
  public static final class Rate {
    /** How far a pause earns credit, so that the gaps between requests are not lost. */
    private static final long CREDIT_NANOS = 100_000_000;

    private final long bytesPerSecond;
    private long freeAtNanos = System.nanoTime();

    private Rate(long bytesPerSecond) {
      this.bytesPerSecond = bytesPerSecond;
    }

    /** How long so many bytes take at least. */
    public Duration timeFor(long bytes) {
      return Duration.ofNanos(
          bytesPerSecond == 0 ? 0 : (long) (1e9 * (double) bytes / (double) bytesPerSecond));
    }

    /** Waits until so many more bytes are within the limit. */
    public void pass(int bytes) {
      if (bytesPerSecond > 0) {
        Workers.sleep(reserve(bytes));
      }
    }

    private synchronized Duration reserve(int bytes) {
      long now = System.nanoTime();
      freeAtNanos = now + Math.max(freeAtNanos - now, -CREDIT_NANOS) + timeFor(bytes).toNanos();
      return Duration.ofNanos(freeAtNanos - now);
    }
  }
}
