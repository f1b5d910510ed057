package dev.whorl.pipeline.store;

import dev.whorl.index.IndexOptions;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.storage.CachedStorage;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How to open a {@link ContentStore}.
 *
 * @param indexDirectory where the index lies; null for {@code index/} in the repository
 * @param index how to open the index
 * @param fixedIndexMemory whether the budget is that of {@code index}, or follows the repository
 * @param threads how many threads chunk, hash, compress and decompress, beside the caller's
 * @param password null for a repository that is not encrypted
 * @param passwordCost what a guess costs at the keys that are made from now on
 * @param cache null for none
 */
public record ContentOptions(
    @Nullable Path indexDirectory,
    IndexOptions index,
    boolean fixedIndexMemory,
    int threads,
    @Nullable Password password,
    Password.Cost passwordCost,
    CachedStorage.@Nullable Setting cache) {
  /** Each thread costs a few MiB of buffers, and more than these outrun the one that reads. */
  private static final int MAX_DEFAULT_THREADS = 8;

  private static final int MAX_THREADS = 256;

  /** Checks the number of threads. */
  public ContentOptions {
    if (threads < 1 || threads > MAX_THREADS) {
      throw new IllegalArgumentException(
          "the number of workers is 1 to " + MAX_THREADS + ", not " + threads);
    }
  }

  /** The index in the repository, a thread for each processor up to eight, and no password. */
  public static ContentOptions defaults() {
    return new ContentOptions(
        null,
        IndexOptions.defaults(),
        false,
        Math.min(MAX_DEFAULT_THREADS, Runtime.getRuntime().availableProcessors()),
        null,
        Password.Cost.DEFAULT,
        null);
  }

  public ContentOptions withIndexDirectory(@Nullable Path directory) {
    return new ContentOptions(
        directory, index, fixedIndexMemory, threads, password, passwordCost, cache);
  }

  /** A budget other than the index's default is taken as fixed. */
  public ContentOptions withIndex(IndexOptions options) {
    boolean fixed =
        fixedIndexMemory || options.memoryBytes() != IndexOptions.defaults().memoryBytes();
    return new ContentOptions(
        indexDirectory, options, fixed, threads, password, passwordCost, cache);
  }

  public ContentOptions withIndexMemoryBytes(long bytes) {
    return new ContentOptions(
        indexDirectory, index.withMemoryBytes(bytes), true, threads, password, passwordCost, cache);
  }

  public ContentOptions withThreads(int count) {
    return new ContentOptions(
        indexDirectory, index, fixedIndexMemory, count, password, passwordCost, cache);
  }

  public ContentOptions withPassword(@Nullable Password secret, Password.Cost cost) {
    return new ContentOptions(
        indexDirectory, index, fixedIndexMemory, threads, secret, cost, cache);
  }

  public ContentOptions withCache(CachedStorage.Setting setting) {
    return new ContentOptions(
        indexDirectory, index, fixedIndexMemory, threads, password, passwordCost, setting);
  }
}
