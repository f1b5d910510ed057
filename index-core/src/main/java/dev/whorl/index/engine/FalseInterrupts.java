package dev.whorl.index.engine;

/**
 * A read without the lock may meet memory that is being freed. HotSpot stops such a read with an
 * exception, and on the way sets the thread's interrupt status. Left set, that would cancel the
 * caller's next wait.
 */
final class FalseInterrupts {
  private FalseInterrupts() {}

  /** To be called before the read. */
  static boolean status() {
    return Thread.currentThread().isInterrupted();
  }

  /**
   * To be called when the read has thrown. A true interrupt that came during that very read cannot
   * be told apart, and goes too.
   */
  static void undo(boolean statusBefore) {
    if (!statusBefore) {
      var _ = Thread.interrupted();
    }
  }
}
