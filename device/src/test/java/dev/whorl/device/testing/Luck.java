package dev.whorl.device.testing;

import java.util.random.RandomGenerator;

/** How much of what was not synced survives a power loss. */
public enum Luck {
  /** Nothing. */
  NONE,
  /**
   * Some. The bytes of each file, its size, and each directory's changes draw their odds
   * separately.
   */
  MIXED,
  /** Everything. */
  ALL;

  private static final double[] ODDS = {0, 0, 0.1, 0.5, 0.5, 0.9, 1, 1};

  /** Draws the chance that each change of one group has. */
  double survival(RandomGenerator random) {
    return switch (this) {
      case NONE -> 0;
      case MIXED -> ODDS[random.nextInt(ODDS.length)];
      case ALL -> 1;
    };
  }
}
