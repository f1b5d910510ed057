package dev.whorl.bench.index;

import static dev.whorl.bench.adapter.IndexUnderTest.ABSENT;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.adapter.IndexUnderTest.Session;
import dev.whorl.bench.adapter.ServerIndex;
import dev.whorl.bench.adapter.Setup;
import dev.whorl.bench.run.Scratch;
import dev.whorl.index.FingerprintStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.LongUnaryOperator;

/** Checks that a subject answers rightly, since a wrong answer can be had at any speed. */
final class Answers {
  private static final int KEYS = 1000;

  private Answers() {}

  static void expect(long keyNumber, long answer, long expected) {
    if (answer != expected) {
      throw new IllegalStateException(
          "wrong answer for key " + keyNumber + ": " + answer + ", not " + expected);
    }
  }

  /** For the answer to a write. What a blind one did is left to later reads to check. */
  static void expectUnlessBlind(long keyNumber, long answer, long expected) {
    if (answer != ServerIndex.UNREAD) {
      expect(keyNumber, answer, expected);
    }
  }

  /**
   * Reads back keys that are spread evenly over a range of numbers, its first and last included.
   */
  static void expectSample(IndexUnderTest index, long from, long to, LongUnaryOperator values) {
    long count = Math.min(KEYS, to - from);
    byte[] key = Keys.buffer(1);
    try (Session session = index.session()) {
      for (long i = 0; i < count; i++) {
        long n = from + (to - from - 1) * i / Math.max(1, count - 1);
        expect(n, session.get(Keys.write(n, key)), values.applyAsLong(n));
      }
    }
  }

  /** Takes a small index through every call and a reopening, in a folder that it then deletes. */
  static void check(IndexSubject subject, Setup like) throws IOException {
    Setup setup = new Setup(like.directory(), 2 * KEYS, like.memoryBytes(), like.direct());
    try (IndexUnderTest index = subject.open(setup)) {
      try (Session session = index.session()) {
        checkSingles(session);
        checkStream(session);
      }
      index.sync();
    }
    try (IndexUnderTest index = subject.open(setup);
        Session session = index.session()) {
      checkBatch(session);
    }
    Scratch.delete(setup.directory());
  }

  private static void checkSingles(Session session) {
    byte[] key = Keys.buffer(1);
    for (int n = 0; n < KEYS; n++) {
      expect(n, session.get(Keys.write(n, key)), ABSENT);
      expect(n, session.putIfAbsent(key, n), ABSENT);
      expect(n, session.putIfAbsent(key, n + 1L), n);
      expect(n, session.get(key), n);
      key[key.length - 1] ^= 1;
      expect(n, session.get(key), ABSENT);
    }
  }

  /** Submits the old keys and as many new ones, each twice running. */
  private static void checkStream(Session session) {
    long[] verdicts = new long[4 * KEYS];
    Arrays.fill(verdicts, Long.MIN_VALUE);
    byte[] key = Keys.buffer(1);
    try (FingerprintStream stream =
        session.stream((ticket, earlier) -> verdicts[(int) ticket] = earlier)) {
      for (int ticket = 0; ticket < verdicts.length; ticket++) {
        stream.submit(Keys.write(ticket / 2, key), 0, ticket / 2);
      }
    }
    for (int n = 0; n < 2 * KEYS; n++) {
      expect(n, verdicts[2 * n], n < KEYS ? n : ABSENT);
      expect(n, verdicts[2 * n + 1], n);
    }
  }

  private static void checkBatch(Session session) {
    long[] values = new long[3 * KEYS];
    byte[] keys = Keys.buffer(values.length);
    for (int n = 0; n < values.length; n++) {
      Keys.write(n, keys, n);
    }
    session.getAll(keys, values.length, values);
    for (int n = 0; n < values.length; n++) {
      expect(n, values[n], n < 2 * KEYS ? n : ABSENT);
    }
  }
}
