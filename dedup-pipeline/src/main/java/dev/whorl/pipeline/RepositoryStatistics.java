package dev.whorl.pipeline;

/**
 * What a repository holds. Only Whorl implements this interface, which may gain methods. It never
 * changes, and any thread may read it.
 */
public interface RepositoryStatistics {
  /** The number of snapshots. */
  long snapshots();

  /** The sum of {@link Snapshot#files} over all snapshots. */
  long files();

  /** The sum of {@link Snapshot#bytes} over all snapshots: what restoring them all would write. */
  long logicalBytes();

  /** The number of containers. */
  long containers();

  /** The number of chunks in the containers. */
  long chunks();

  /** The size of those chunks before compression. */
  long uniqueBytes();

  /** The size of the containers and snapshots as they are stored. */
  long storedBytes();

  /** The size of the index's files. */
  long indexBytes();
}
