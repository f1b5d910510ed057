package dev.whorl.pipeline;

/**
 * Hears, on the backup's thread, what becomes of each file. An exception that it throws ends the
 * backup.
 */
@FunctionalInterface
public interface FileListener {
  /** What became of a file. Later versions may add verdicts. */
  enum Verdict {
    /** It is saved, and the parent snapshot did not have it. */
    NEW,
    /** The parent snapshot had it, and it was read again. */
    CHANGED,
    /** It is as in the parent snapshot, and its data was not read. */
    UNCHANGED,
    /** The options leave it out. Only this is told of folders too, and then of nothing in them. */
    EXCLUDED
  }

  /** Reports one file, by a path that begins as the one given to the backup does. */
  void onFile(RawPath path, Verdict verdict);
}
