package dev.whorl.index.engine;

/**
 * A change found that its view's generation has been replaced. It has done nothing, and runs again.
 */
final class StaleView extends RuntimeException {
  private static final long serialVersionUID = 1;

  StaleView() {
    super(null, null, false, false);
  }
}
