package dev.whorl.index.engine;

import java.util.function.BooleanSupplier;

/** Runs steps in a row, for a caller who has nobody to give way to. */
final class Steps {
  private Steps() {}

  /** Repeats a step until it has nothing left to do. */
  static void exhaust(BooleanSupplier step) {
    boolean working = true;
    while (working) {
      working = step.getAsBoolean();
    }
  }
}
