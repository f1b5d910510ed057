package dev.whorl.index.store;

/** What a table may ask of the engine that runs its steps. */
public interface Background {
  /**
   * Frees something that the current view may hold, once a later view is published and no caller
   * holds an earlier one. Only a step may call this.
   */
  void retire(Runnable release);

  /** Asks for steps soon. Any thread may call this, and it does not wait. */
  void wake();
}
