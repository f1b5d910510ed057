package dev.whorl.pipeline.catalog;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.index.IndexOptions;
import dev.whorl.pipeline.container.ContainerSize;
import dev.whorl.pipeline.container.Containers;
import java.nio.file.Path;

/** The options of a repository's index, with a budget that follows its size unless one is fixed. */
public final class IndexSizing {
  /** A fingerprint, a value and a payload. */
  private static final int LOG_RECORD_BYTES = 48;

  /** What a full summary describes. */
  private static final long CHUNKS_PER_SUMMARY = 230_000;

  /** Each backup leaves a summary, most of them far from full. */
  private static final int SUMMARY_FILL = 4;

  /** A chunk of 8 KiB that compresses to half. */
  private static final int STORED_CHUNK_BYTES = 4 << 10;

  private final IndexOptions options;
  private final boolean fixed;
  private final Containers containers;
  private final boolean remote;

  /** With {@code fixed} the budget is that of the options. */
  public IndexSizing(IndexOptions options, boolean fixed, Containers containers, boolean remote) {
    this.options = options;
    this.fixed = fixed;
    this.containers = containers;
    this.remote = remote;
  }

  /** For the index that is in a directory, by the length of its log. */
  IndexOptions ofExisting(Disk disk, Path directory) {
    return fixed ? options : sizedFor(logBytes(disk, directory) / LOG_RECORD_BYTES);
  }

  /** For an index that is still to learn what the repository holds. */
  IndexOptions ofNew() {
    return fixed ? options : sizedFor(repositoryChunks());
  }

  /** Whether the index in a directory is worth opening again, for a larger budget than it has. */
  boolean isOutgrown(Disk disk, Path directory, long budgetBytes) {
    return !fixed
        && IndexBudget.isOutgrown(
            budgetBytes, logBytes(disk, directory) / LOG_RECORD_BYTES, ProcessMemory::limitBytes);
  }

  private IndexOptions sizedFor(long chunks) {
    return options.withMemoryBytes(IndexBudget.of(chunks, ProcessMemory::limitBytes));
  }

  private static long logBytes(Disk disk, Path directory) {
    try (DiskFile log = disk.open(directory.resolve("log"), Disk.Access.READ)) {
      return log.size();
    } catch (StorageException _) {
      // Opening the index tells what is wrong with it.
      return 0;
    }
  }

  /** A rough guess. In a bucket it takes one request for each thousand summaries. */
  private long repositoryChunks() {
    if (remote) {
      return containers.summaries().list().size() * CHUNKS_PER_SUMMARY / SUMMARY_FILL;
    }
    long count = containers.list().size();
    return count * (ContainerSize.of(count) / STORED_CHUNK_BYTES);
  }
}
