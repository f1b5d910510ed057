package dev.whorl.pipeline.report;

import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.Problem;
import java.util.List;

/** The problems of an operation that has ended. */
public record Findings(List<Problem> problems, long problemCount, boolean foundDamage)
    implements Outcome {
  /** A result that takes its problems from findings. */
  public interface Holder extends Outcome {
    Findings findings();

    @Override
    default List<Problem> problems() {
      return findings().problems();
    }

    @Override
    default long problemCount() {
      return findings().problemCount();
    }

    @Override
    default boolean foundDamage() {
      return findings().foundDamage();
    }
  }
}
