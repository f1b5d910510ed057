package dev.whorl.flashcache.serve;

import dev.whorl.flashcache.CacheOptions;
import dev.whorl.flashcache.WritePolicy;
import dev.whorl.flashcache.policy.Bounds;
import org.jspecify.annotations.Nullable;

/**
 * The options that do not shape a cache's files.
 *
 * @param dirtyLimitBytes 0 for the default
 * @param background whether threads help; without them every step runs on the caller's, in order
 */
public record Settings(
    WritePolicy writePolicy,
    long dirtyLimitBytes,
    boolean trustsOrigin,
    CacheOptions.@Nullable Observer observer,
    boolean background) {
  int dirtyLimit(Bounds bounds) {
    long wanted = dirtyLimitBytes > 0 ? dirtyLimitBytes / Bounds.BLOCK_BYTES : bounds.blocks() / 5;
    return Math.clamp(wanted, 1, Math.max(1, bounds.blocks() / 2));
  }
}
