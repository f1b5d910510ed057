package dev.whorl.pipeline;

import java.util.Optional;

/**
 * Something that went wrong with one file, while the operation went on with the rest. Only Whorl
 * implements this interface, which may gain methods. It never changes, and any thread may read it.
 */
public interface Problem {
  /** What went wrong. Later versions may add kinds. */
  enum Kind {
    /**
     * A backup could not read a file or its extended attributes, and left that out. Or a file of
     * the repository could not be read, for a reason other than damage.
     */
    UNREADABLE,
    /** A file changed while a backup read it. What was read is saved. */
    CHANGED,
    /** A restore could not create a file, or give it its mode or time. */
    UNWRITABLE,
    /** Something in the repository is damaged or missing. */
    DAMAGED
  }

  /** What went wrong. */
  Kind kind();

  /** The user's file that it concerns; empty if it concerns a file of the repository. */
  Optional<RawPath> path();

  /** One line that names the file and the cause, and is safe to print. */
  String message();
}
