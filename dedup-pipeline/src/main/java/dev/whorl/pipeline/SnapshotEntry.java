package dev.whorl.pipeline;

import java.time.Instant;
import java.util.Optional;

/**
 * A file, folder or link in a snapshot. Only Whorl implements this interface, which may gain
 * methods. It never changes, and any thread may read it.
 */
public interface SnapshotEntry {
  /** Where a restore puts it, relative to the target. */
  RawPath path();

  /** What kind of file it is. */
  FileType type();

  /** The permissions, with the setuid, setgid and sticky bits: 0 to 07777. */
  int mode();

  /** The owner's number. */
  long userId();

  /** The group's number. */
  long groupId();

  /** A regular file's size in bytes, and 0 for all else. */
  long size();

  /** When it was last modified. */
  Instant modified();

  /** Where it points, if it is a symbolic link. */
  Optional<RawPath> linkTarget();
}
