package dev.whorl.index.engine;

/** Who runs the steps of an index's background work. */
public enum Driver {
  /** A daemon thread, which ends when there has been nothing to do for a while. */
  THREAD,
  /** Each caller, after its call, so that a simulated disk sees the same order in every run. */
  CALLER,
  /** A test, through {@link Engine#step}. A writer still flushes a memtable that is in its way. */
  MANUAL
}
