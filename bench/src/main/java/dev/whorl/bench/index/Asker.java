package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import java.util.SplittableRandom;

/**
 * One thread's session and buffers. Every subject is asked for the same keys in the same order, and
 * every answer is checked.
 */
final class Asker implements AutoCloseable {
  static final int BATCH = 256;

  /** Above the number of any key that is ever inserted. */
  private static final long FIRST_ABSENT = 1L << 50;

  private final byte[] key = Keys.buffer(1);
  private final byte[] batch = Keys.buffer(BATCH);
  private final long[] numbers = new long[BATCH];
  private final long[] values = new long[BATCH];
  private final IndexUnderTest.Session session;
  private final SplittableRandom random;
  private final long keys;

  /** Each use needs a seed of its own, or it would find an earlier one's keys in the caches. */
  Asker(Rig rig, String seed) {
    session = rig.index().session();
    random = new SplittableRandom(seed.hashCode());
    keys = rig.job().keys();
  }

  /** Gets a key that is there, chosen at random. */
  void hit() {
    long n = random.nextLong(keys);
    Answers.expect(n, session.get(Keys.write(n, key)), n);
  }

  /** Gets a key that is not there and was never asked for. */
  void miss() {
    long n = FIRST_ABSENT + (random.nextLong() >>> 4);
    Answers.expect(n, session.get(Keys.write(n, key)), IndexUnderTest.ABSENT);
  }

  /** Gets {@link #BATCH} keys that are there, each chosen at random. */
  void batch() {
    for (int i = 0; i < BATCH; i++) {
      numbers[i] = random.nextLong(keys);
      Keys.write(numbers[i], batch, i);
    }
    session.getAll(batch, BATCH, values);
    for (int i = 0; i < BATCH; i++) {
      Answers.expect(numbers[i], values[i], numbers[i]);
    }
  }

  /** Adds a key that is not there. */
  void insert(long n) {
    Answers.expect(n, session.putIfAbsent(Keys.write(n, key), n), IndexUnderTest.ABSENT);
  }

  @Override
  public void close() {
    session.close();
  }
}
