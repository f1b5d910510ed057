package dev.whorl.pipeline.content;

import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How to open a {@link ContentStore}.
 *
 * @param indexDirectory where the index lies; null for {@code index/} in the repository
 * @param index how to open the index
 * @param threads how many threads chunk, hash, compress and decompress, beside the caller's
 */
public record ContentOptions(@Nullable Path indexDirectory, IndexOptions index, int threads) {
  /** Each thread costs a few MiB of buffers, and more than these outrun the one that reads. */
  private static final int MAX_DEFAULT_THREADS = 8;

  /** Checks the number of threads. */
  public ContentOptions {
    if (threads < 1) {
      throw new IllegalArgumentException("at least one thread is needed, not " + threads);
    }
  }

  /** The index in the repository, and a thread for each processor, up to eight. */
  public static ContentOptions defaults() {
    return new ContentOptions(
        null,
        IndexOptions.defaults(),
        Math.min(MAX_DEFAULT_THREADS, Runtime.getRuntime().availableProcessors()));
  }

  public ContentOptions withIndexDirectory(@Nullable Path directory) {
    return new ContentOptions(directory, index, threads);
  }

  public ContentOptions withIndex(IndexOptions options) {
    return new ContentOptions(indexDirectory, options, threads);
  }

  public ContentOptions withThreads(int count) {
    return new ContentOptions(indexDirectory, index, count);
  }
}
