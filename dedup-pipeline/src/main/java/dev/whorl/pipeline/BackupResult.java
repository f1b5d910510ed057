package dev.whorl.pipeline;

import java.util.List;
import java.util.Optional;

/**
 * What a backup saved. If it has problems, the snapshot lacks the files that they name, or holds
 * them half changed. Unless it was a dry run, the snapshot is durable. A result never changes, and
 * any thread may read it.
 */
public interface BackupResult extends Outcome {
  /**
   * The new snapshot, with the counts of files and folders. It is durable, but after a dry run it
   * is not in the repository.
   */
  Snapshot snapshot();

  /**
   * The files that the parent snapshot did not have; all, if there was none. Here a file is
   * anything but a folder.
   */
  long newFiles();

  /** The files that the parent snapshot had, and that were read again. */
  long changedFiles();

  /** The files that are as in the parent snapshot, and whose data was not read. */
  long unchangedFiles();

  /** The id of the snapshot that files were compared with. */
  Optional<String> parent();

  /**
   * Where the snapshot may hold less than was meant, such as an empty stream, or a link in place of
   * the folder that it leads to. Each is one line that is safe to print.
   */
  List<String> warnings();

  /** The exclude patterns that matched nothing, in the order given. */
  List<RawPath> unmatchedExcludes();

  /** The bytes read from files or from the stream. Holes are not read. */
  long bytesRead();

  /** The bytes by which the storage grew, after deduplication and compression, less the index. */
  long bytesAdded();

  /** How many {@link Hints hinted} chunk boundaries were tested. It varies from run to run. */
  long hintsTried();

  /** How many of those were accepted. */
  long hintsTaken();

  /** The length of the chunks that hints cut. These bytes were hashed, but not scanned. */
  long bytesSkipped();
}
