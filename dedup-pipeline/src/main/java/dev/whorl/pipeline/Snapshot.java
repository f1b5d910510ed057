package dev.whorl.pipeline;

import java.time.Instant;
import java.util.List;

/**
 * One finished backup. Only Whorl implements this interface, which may gain methods. It never
 * changes, and any thread may read it.
 */
public interface Snapshot {
  /** The id: 64 lower-case hex digits. */
  String id();

  /** When the backup began. */
  Instant time();

  /** The name of the machine that made it, with no control characters. */
  String host();

  /** The paths as they were given to the backup, or the name of its stream. */
  List<RawPath> paths();

  /**
   * The same paths made absolute, without {@code .} and {@code ..}, sorted and each once. Snapshots
   * of one host with equal lists are versions of the same data.
   */
  List<RawPath> absolutePaths();

  /** The tags that the backup was given. */
  List<String> tags();

  /** The number of entries that are not folders. */
  long files();

  /** The number of folders. */
  long folders();

  /** The sum of the files' sizes. */
  long bytes();
}
