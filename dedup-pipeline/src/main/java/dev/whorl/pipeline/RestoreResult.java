package dev.whorl.pipeline;

import java.util.List;

/**
 * What a restore wrote. Each file that it could not restore is named by a problem. The files have
 * not been synced. A result never changes, and any thread may read it.
 */
public interface RestoreResult extends Outcome {
  /** What only root may restore. Later versions may add kinds. */
  enum Privilege {
    /**
     * Another user or group. The file belongs to the process's own, without its setuid or setgid
     * bit.
     */
    OWNER,
    /** A device node. It is left out. */
    DEVICE_NODE,
    /**
     * An extended attribute such as {@code security.capability}. The file is restored without it.
     */
    ATTRIBUTE
  }

  /** The number of entries restored that are not folders. */
  long files();

  /** The number of folders restored. */
  long folders();

  /** The sum of the restored files' sizes. */
  long bytes();

  /** The number of entries that were not written, because the options keep what has their name. */
  long skipped();

  /**
   * The share of the memory budget that held chunks for later rounds, as the mean of all rounds. It
   * is near 0 for data that lies in order, and grows as a snapshot is spread over more backups.
   */
  double fragmentationRate();

  /**
   * The number of entries for which a process that is not root lacked a privilege. They are not
   * problems. Where root is refused, that is one.
   */
  long lacking(Privilege privilege);

  /**
   * What was restored, but not as it was saved or at a cost: times, modes and owners that the
   * target changed, and links or devices that were replaced. Each is one line that is safe to
   * print. These are the first 100; the {@linkplain RestoreOptions#withWarningListener listener}
   * hears of all.
   */
  List<String> warnings();
}
