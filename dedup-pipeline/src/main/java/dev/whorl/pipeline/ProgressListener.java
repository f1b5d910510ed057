package dev.whorl.pipeline;

/**
 * Hears of progress up to ten times a second, and once at the end. It may be called from any
 * thread, but by one at a time, and it should return quickly. An exception that it throws ends the
 * operation.
 */
@FunctionalInterface
public interface ProgressListener {
  /** Reports the totals so far. */
  void onProgress(Progress progress);
}
