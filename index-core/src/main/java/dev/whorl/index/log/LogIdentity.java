package dev.whorl.index.log;

import dev.whorl.index.Store;
import java.util.concurrent.ThreadLocalRandom;

/**
 * What never changes in one log file.
 *
 * @param store the store whose table goes with the log
 * @param seed the secret of the hash
 * @param generation a random number that derived files repeat, so that those of another log are
 *     refused
 * @param noted whether each record has a note
 */
public record LogIdentity(Store store, int keyBytes, long seed, long generation, boolean noted) {
  /**
   * The identity of the log that replaces this one. The seed stays, because streams hold hashes.
   */
  public LogIdentity successor(Store next) {
    return new LogIdentity(next, keyBytes, seed, ThreadLocalRandom.current().nextLong(), noted);
  }

  public LogLayout layout() {
    return new LogLayout(keyBytes, noted);
  }
}
