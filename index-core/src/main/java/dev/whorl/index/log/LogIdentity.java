package dev.whorl.index.log;

import dev.whorl.device.io.Pages;
import dev.whorl.index.Layout;
import dev.whorl.index.Store;
import java.security.SecureRandom;
import java.util.concurrent.ThreadLocalRandom;

/**
 * What never changes in one log file.
 *
 * @param store the store whose table goes with the log
 * @param seed the secret of the hash
 * @param generation a random number that derived files repeat, so that those of another log are
 *     refused
 * @param payloadBytes the length of each record's payload, or 0
 * @param fast whether the table has {@link Layout#FAST}
 * @param alternate whether derived files have their second set of names. A compaction builds its
 *     files under the set that is not in use.
 */
public record LogIdentity(
    Store store,
    int keyBytes,
    long seed,
    long generation,
    int payloadBytes,
    boolean fast,
    boolean alternate) {
  /**
   * The identity of the log that replaces this one. The seed stays, because streams hold hashes.
   */
  public LogIdentity successor(Store nextStore, boolean nextFast) {
    return new LogIdentity(
        nextStore,
        keyBytes,
        seed,
        ThreadLocalRandom.current().nextLong(),
        payloadBytes,
        nextFast,
        !alternate);
  }

  /** Whether this is the same log as an earlier one, or what compactions have made of it. */
  public boolean isSuccessorOf(LogIdentity earlier) {
    return seed == earlier.seed && store == earlier.store;
  }

  /** The identity of another index with records and a table like this one's. */
  public LogIdentity ofCopy() {
    return new LogIdentity(
        store,
        keyBytes,
        new SecureRandom().nextLong(),
        ThreadLocalRandom.current().nextLong(),
        payloadBytes,
        fast,
        false);
  }

  public LogLayout layout() {
    return new LogLayout(keyBytes, payloadBytes);
  }

  /** The salt of a block's checksum. */
  int salt(long block) {
    return Pages.salt(generation, block);
  }
}
