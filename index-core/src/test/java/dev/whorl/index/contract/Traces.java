package dev.whorl.index.contract;

import dev.whorl.index.FingerprintIndex;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Streams of key numbers in the shape of a backup. */
final class Traces {
  private Traces() {}

  /**
   * Runs of the keys below {@code known}, scattered ones, new ones above it, and repeats from near
   * and far.
   */
  static long[] backup(SplittableRandom random, int length, long known) {
    long[] ids = new long[length];
    long fresh = known;
    for (int i = 0; i < length; ) {
      int kind = random.nextInt(6);
      int end = Math.min(length, i + 1 + random.nextInt(kind < 2 ? 300 : 20));
      for (long next = random.nextLong(known); i < end; i++) {
        ids[i] =
            switch (i == 0 ? 2 : kind) {
              case 0, 1 -> next++ % known;
              case 2 -> fresh++;
              case 3 -> random.nextLong(known);
              case 4 -> ids[random.nextInt(Math.max(0, i - 30), i)];
              default -> random.nextBoolean() ? ids[random.nextInt(i)] : fresh++;
            };
      }
    }
    return ids;
  }

  /**
   * The verdicts that a map gives, as {@link Verdicts} would record them. It adds the new keys to
   * the map.
   */
  static long[] verdicts(Map<Long, Long> map, long[] ids, long base) {
    long[] earlier = new long[ids.length];
    for (int i = 0; i < ids.length; i++) {
      earlier[i] =
          Objects.requireNonNullElse(map.putIfAbsent(ids[i], base + i), FingerprintIndex.ABSENT);
    }
    return earlier;
  }

  /** The map that {@link Fingerprints#fill} makes. */
  static Map<Long, Long> filled(int count) {
    return LongStream.range(0, count).boxed().collect(Collectors.toMap(id -> id, id -> id));
  }
}
