package dev.whorl.index.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.VerdictListener;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Feeds a stream, and records its verdicts. Each fingerprint is submitted with a base plus its
 * ticket.
 */
final class Verdicts implements VerdictListener, AutoCloseable {
  private static final long NONE = -2;

  private final FingerprintStream stream;
  private final long base;
  private final long[] ids;
  private final long[] earlier;
  private final byte[] buffer = new byte[40];
  private int submitted;
  private int answered;
  private int mostWaiting;

  Verdicts(FingerprintIndex index, long[] ids, long base) {
    this.ids = ids;
    this.base = base;
    this.earlier = new long[ids.length];
    Arrays.fill(earlier, NONE);
    this.stream = index.stream(this);
  }

  /** Runs a whole stream, and returns its verdicts by ticket. */
  static long[] of(FingerprintIndex index, long[] ids, long base) {
    try (Verdicts verdicts = new Verdicts(index, ids, base)) {
      verdicts.submit(ids.length);
      verdicts.flush();
      return verdicts.earlier;
    }
  }

  /** Submits up to so many more, through one array, and tells whether any are left. */
  boolean submit(int count) {
    for (int i = 0; i < count && submitted < ids.length; i++) {
      int ticket = submitted++;
      System.arraycopy(Fingerprints.key(ids[ticket]), 0, buffer, 3, 32);
      Fingerprints.expect(stream.submit(buffer, 3, base + ticket), ticket, ids[ticket]);
      if (stream.waiting() != submitted - answered) {
        throw new AssertionError(
            (submitted - answered)
                + " have no verdict, and "
                + stream.waiting()
                + " are said to wait");
      }
      mostWaiting = Math.max(mostWaiting, stream.waiting());
    }
    return submitted < ids.length;
  }

  void flush() {
    stream.flush();
    assertThat(answered).isEqualTo(submitted);
    assertThat(stream.waiting()).isZero();
  }

  @Override
  public void onVerdict(long ticket, long value) {
    if (ticket >= submitted || earlier[(int) ticket] != NONE) {
      throw new AssertionError("ticket " + ticket + " was not waiting");
    }
    earlier[(int) ticket] = value;
    answered++;
  }

  boolean isWaiting(int ticket) {
    return earlier[ticket] == NONE;
  }

  long[] earlier() {
    return earlier;
  }

  int mostWaiting() {
    return mostWaiting;
  }

  @Override
  public void close() {
    stream.close();
    assertThat(answered).as("verdicts after closing").isEqualTo(submitted);
  }

  /**
   * Checks that of all the tickets for each key, exactly one was new, and that the others got its
   * value.
   */
  static void assertOneWinnerEach(
      FingerprintIndex index, Map<Long, Long> before, List<Verdicts> streams) {
    Map<Long, Long> values = new HashMap<>(before);
    for (Verdicts stream : streams) {
      for (int i = 0; i < stream.ids.length; i++) {
        if (stream.earlier[i] == FingerprintIndex.ABSENT
            && values.putIfAbsent(stream.ids[i], stream.base + i) != null) {
          throw new AssertionError("key " + stream.ids[i] + " was new twice");
        }
      }
    }
    for (Verdicts stream : streams) {
      for (int i = 0; i < stream.ids.length; i++) {
        if (stream.earlier[i] != FingerprintIndex.ABSENT) {
          Fingerprints.expect(
              stream.earlier[i],
              values.getOrDefault(stream.ids[i], FingerprintIndex.ABSENT),
              stream.ids[i]);
        }
      }
    }
    assertThat(index.size()).isEqualTo(values.size());
    index.forEach(
        (key, value) ->
            Fingerprints.expect(value, values.get(Fingerprints.id(key)), Fingerprints.id(key)));
  }
}
