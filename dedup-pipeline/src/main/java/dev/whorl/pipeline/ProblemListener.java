package dev.whorl.pipeline;

/**
 * Hears of each problem as it is found. It may be called from any thread, but by one at a time. An
 * exception that it throws ends the operation.
 */
@FunctionalInterface
public interface ProblemListener {
  /** Reports one problem. */
  void onProblem(Problem problem);
}
