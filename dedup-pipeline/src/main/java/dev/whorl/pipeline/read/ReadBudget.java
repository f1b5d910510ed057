package dev.whorl.pipeline.read;

import dev.whorl.pipeline.assembly.Assembler;

/** The memory that one {@link ContentReader} may hold, and how its rounds divided it. */
public final class ReadBudget {
  public static final long MINIMUM_BYTES = Assembler.MINIMUM_BYTES;
  public static final long DEFAULT_BYTES = 64 << 20;

  /** More would gain nothing, and pages are counted in ints. */
  private static final long MOST_BYTES = 1L << 36;

  private final long bytes;
  private long rounds;
  private double rates;

  /**
   * A budget of so many bytes, or of half the JVM's limit if that is less.
   *
   * @throws IllegalArgumentException if they are fewer than the minimum
   */
  public ReadBudget(long bytes) {
    long limit = Math.clamp(Runtime.getRuntime().maxMemory() / 2, MINIMUM_BYTES, MOST_BYTES);
    this.bytes = Math.min(checked(bytes), limit);
  }

  /** Returns a budget that is no less than the minimum, or throws. */
  public static long checked(long bytes) {
    if (bytes < MINIMUM_BYTES) {
      throw new IllegalArgumentException(
          "restoring needs at least "
              + (MINIMUM_BYTES >> 20)
              + " MiB of memory, not "
              + bytes
              + " bytes");
    }
    return bytes;
  }

  public long bytes() {
    return bytes;
  }

  /** The share of the budget that the cache took, as the mean of the rounds so far. */
  public double fragmentationRate() {
    return rounds == 0 ? 0 : rates / rounds;
  }

  void countRound(double fragmentationRate) {
    rounds++;
    rates += fragmentationRate;
  }
}
