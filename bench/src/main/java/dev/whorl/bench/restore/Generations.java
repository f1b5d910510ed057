package dev.whorl.bench.restore;

import java.util.SplittableRandom;

/**
 * A file of random bytes that ages. Each generation overwrites 2% of it with new bytes, and 0.5%
 * with copies from elsewhere in it. Extents lie anywhere, and their lengths are spread evenly in
 * their logarithm from 16 KiB to 1 MiB.
 */
final class Generations {
  private static final double NEW_SHARE = 0.02;
  private static final double COPIED_SHARE = 0.005;
  private static final int SHORTEST_BYTES = 16 << 10;
  private static final int LONGEST_BYTES = 1 << 20;

  private final SplittableRandom random;
  private final byte[] file;

  Generations(long seed, int bytes) {
    random = new SplittableRandom(seed);
    file = new byte[bytes];
    random.nextBytes(file);
  }

  /** The current generation, which {@link #age} changes. */
  byte[] file() {
    return file;
  }

  void age() {
    for (int done = 0; done < file.length * NEW_SHARE; ) {
      byte[] extent = new byte[length()];
      random.nextBytes(extent);
      System.arraycopy(extent, 0, file, place(extent.length), extent.length);
      done += extent.length;
    }
    for (int done = 0; done < file.length * COPIED_SHARE; ) {
      int length = length();
      System.arraycopy(file, place(length), file, place(length), length);
      done += length;
    }
  }

  private int length() {
    double range = (double) LONGEST_BYTES / SHORTEST_BYTES;
    return (int) (SHORTEST_BYTES * Math.pow(range, random.nextDouble()));
  }

  private int place(int length) {
    return random.nextInt(file.length - length + 1);
  }
}
