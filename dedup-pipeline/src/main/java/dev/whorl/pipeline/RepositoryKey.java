package dev.whorl.pipeline;

import java.time.Instant;

/**
 * One password's way into an encrypted repository. Only Whorl implements this interface, which may
 * gain methods. It never changes, and any thread may read it.
 */
public interface RepositoryKey {
  /** The id: 32 lower-case hex digits. */
  String id();

  /** When it was made. */
  Instant created();

  /** Whether the repository was opened with it. */
  boolean isInUse();
}
