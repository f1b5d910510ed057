package dev.whorl.device.testing;

/**
 * The seed of a random test: fresh on each run, printed, and replayed with {@code -Dwhorl.seed=N}.
 */
public final class Seeds {
  private Seeds() {}

  public static long next(String test) {
    long seed = Long.getLong("whorl.seed", System.nanoTime());
    System.out.println(test + ": -Dwhorl.seed=" + seed);
    return seed;
  }
}
