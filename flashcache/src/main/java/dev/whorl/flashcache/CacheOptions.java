package dev.whorl.flashcache;

import dev.whorl.flashcache.policy.Bounds;
import dev.whorl.flashcache.serve.Settings;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** How to open a cache. Immutable: each {@code with} method returns a changed copy. */
public final class CacheOptions {
  /** Is told of each block that a client reads or writes, from any thread. */
  @FunctionalInterface
  public interface Observer {
    /** The read-only buffer holds the block's 4 KiB, and is good only during the call. */
    void onBlock(long address, boolean written, ByteBuffer block);
  }

  private static final CacheOptions DEFAULTS =
      new CacheOptions(CachePolicy.D_ARC, WritePolicy.THROUGH, 0, 0, false, null);

  private final CachePolicy policy;
  private final WritePolicy writePolicy;
  private final int addresses;
  private final long dirtyLimitBytes;
  private final boolean trustsOrigin;
  private final @Nullable Observer observer;

  private CacheOptions(
      CachePolicy policy,
      WritePolicy writePolicy,
      int addresses,
      long dirtyLimitBytes,
      boolean trustsOrigin,
      @Nullable Observer observer) {
    this.policy = policy;
    this.writePolicy = writePolicy;
    this.addresses = addresses;
    this.dirtyLimitBytes = dirtyLimitBytes;
    this.trustsOrigin = trustsOrigin;
    this.observer = observer;
  }

  /** D-ARC and write-through. */
  public static CacheOptions defaults() {
    return DEFAULTS;
  }

  /** Sets what the cache keeps. */
  public CacheOptions withPolicy(CachePolicy chosen) {
    Objects.requireNonNull(chosen);
    return new CacheOptions(
        chosen, writePolicy, addresses, dirtyLimitBytes, trustsOrigin, observer);
  }

  /** Sets what the cache does with writes. */
  public CacheOptions withWritePolicy(WritePolicy chosen) {
    Objects.requireNonNull(chosen);
    return new CacheOptions(policy, chosen, addresses, dirtyLimitBytes, trustsOrigin, observer);
  }

  /**
   * Sets the bound of the Metadata Cache, for the policies that deduplicate. By default it is 3.5
   * addresses for each block. Data with many duplicates gains from more.
   */
  public CacheOptions withAddresses(int count) {
    if (count < 1) {
      throw new IllegalArgumentException("the addresses must be at least 1, not " + count);
    }
    return new CacheOptions(policy, writePolicy, count, dirtyLimitBytes, trustsOrigin, observer);
  }

  /**
   * Sets how much may wait to be written back: by default a fifth of the cache, and half at most.
   */
  public CacheOptions withDirtyLimitBytes(long bytes) {
    if (bytes < Bounds.BLOCK_BYTES) {
      throw new IllegalArgumentException("the dirty limit must be at least 4 KiB, not " + bytes);
    }
    return new CacheOptions(policy, writePolicy, addresses, bytes, trustsOrigin, observer);
  }

  /**
   * Vouches that the origin is the cache's own, even if it was moved or copied, and that nothing
   * else has written to it. If that is untrue, the cache serves wrong bytes.
   */
  public CacheOptions withTrustedOrigin(boolean trusted) {
    return new CacheOptions(policy, writePolicy, addresses, dirtyLimitBytes, trusted, observer);
  }

  /** Sets who is told of each block, as for recording a trace. */
  public CacheOptions withObserver(Observer told) {
    Objects.requireNonNull(told);
    return new CacheOptions(policy, writePolicy, addresses, dirtyLimitBytes, trustsOrigin, told);
  }

  /** What the cache keeps. */
  public CachePolicy policy() {
    return policy;
  }

  /** What the cache does with writes. */
  public WritePolicy writePolicy() {
    return writePolicy;
  }

  OptionalInt addresses() {
    return addresses == 0 ? OptionalInt.empty() : OptionalInt.of(addresses);
  }

  Settings settings() {
    return new Settings(writePolicy, dirtyLimitBytes, trustsOrigin, observer, true);
  }
}
