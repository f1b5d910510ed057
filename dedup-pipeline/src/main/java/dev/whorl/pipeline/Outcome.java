package dev.whorl.pipeline;

import java.util.List;

/**
 * The problems of an operation that ran to its end. Only Whorl implements this interface and those
 * that extend it, which may gain methods. It never changes, and any thread may read it.
 */
public interface Outcome {
  /** The first 100 problems. A {@link ProblemListener} hears of all. */
  List<Problem> problems();

  /** The number of problems; 0 if all went well. */
  long problemCount();

  /** Whether any problem is of the kind {@link Problem.Kind#DAMAGED}. */
  boolean foundDamage();
}
