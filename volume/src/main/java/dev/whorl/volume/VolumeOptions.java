package dev.whorl.volume;

import dev.whorl.volume.path.Settings;
import java.time.Duration;
import java.util.Objects;

/** How to open a volume. Immutable: each {@code with} method returns a changed copy. */
public final class VolumeOptions {
  private static final long MIN_MEMORY_BYTES = 4 << 20;
  private static final long MAX_MEMORY_BYTES = 1L << 40;
  private static final Duration MAX_MERGE_DELAY = Duration.ofSeconds(1);
  private static final VolumeOptions DEFAULTS =
      new VolumeOptions(Persistence.WEAK, Duration.ofMillis(1), 64 << 20);

  private final Persistence persistence;
  private final Duration mergeDelay;
  private final long memoryBytes;

  private VolumeOptions(Persistence persistence, Duration mergeDelay, long memoryBytes) {
    this.persistence = persistence;
    this.mergeDelay = mergeDelay;
    this.memoryBytes = memoryBytes;
  }

  /** Weak persistence, a merge delay of 1 ms, and 64 MiB of memory. */
  public static VolumeOptions defaults() {
    return DEFAULTS;
  }

  /** Sets when a change is durable. */
  public VolumeOptions withPersistence(Persistence chosen) {
    return new VolumeOptions(Objects.requireNonNull(chosen), mergeDelay, memoryBytes);
  }

  /**
   * Sets how long a commit may wait for other callers, whose changes would share its pages: from 0
   * to a second. It does not wait for a caller who has been alone.
   */
  public VolumeOptions withMergeDelay(Duration delay) {
    if (delay.isNegative() || delay.compareTo(MAX_MERGE_DELAY) > 0) {
      throw new IllegalArgumentException("the merge delay must be from 0 to 1 second");
    }
    return new VolumeOptions(persistence, delay, memoryBytes);
  }

  /**
   * Sets the memory for caches, at least 4 MiB: half for metadata pages, and half for the index.
   */
  public VolumeOptions withMemoryBytes(long bytes) {
    if (bytes < MIN_MEMORY_BYTES || bytes > MAX_MEMORY_BYTES) {
      throw new IllegalArgumentException(
          "a volume takes from 4 MiB to 1 TiB of memory, not " + bytes + " bytes");
    }
    return new VolumeOptions(persistence, mergeDelay, bytes);
  }

  Settings settings() {
    return Settings.of(persistence, mergeDelay, memoryBytes);
  }
}
