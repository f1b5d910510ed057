package dev.whorl.index.contract;

import java.nio.file.Path;

/** A call that a {@link HookedDisk} is about to pass on. */
record DiskCall(Kind kind, Path path) {
  enum Kind {
    SIZE,
    READ,
    WRITE,
    SYNC,
    RENAME
  }

  /** The background's steps, each as the end of the name of the method that runs it. */
  static final String FLUSH = "Generation.flush";

  static final String MERGE = "Table.maintain";
  static final String CHECKPOINT = "Generation.checkpoint";
  static final String COMPACTION = "Compaction.step";

  boolean isOnLog() {
    return path.endsWith("log");
  }

  boolean is(Kind wanted) {
    return kind == wanted;
  }

  /** Whether this writes or syncs any file but the log, from within a method. */
  boolean isOutputOf(String method) {
    return (is(Kind.WRITE) || is(Kind.SYNC))
        && !isOnLog()
        && StackWalker.getInstance()
            .walk(
                frames ->
                    frames.anyMatch(
                        frame ->
                            (frame.getClassName() + "." + frame.getMethodName()).endsWith(method)));
  }
}
