package dev.whorl.device.testing;

import java.nio.file.Path;

/**
 * A change that a {@link CrashingDisk} is about to make.
 *
 * @param bytes the length of a write or a persist, else 0
 */
public record DiskEvent(Kind kind, Path path, long bytes) {
  /** What is about to happen. */
  public enum Kind {
    CREATE,
    WRITE,
    TRUNCATE,
    SYNC,
    PERSIST,
    RENAME,
    DELETE,
    SYNC_DIRECTORY
  }

  /** Whether this makes something durable. */
  public boolean isSync() {
    return kind == Kind.SYNC || kind == Kind.PERSIST || kind == Kind.SYNC_DIRECTORY;
  }
}
