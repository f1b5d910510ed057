package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.engine.Engine;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The files of an index at one moment, and the value of each key in its log. */
record Moment(Map<String, ByteBuffer> files, Map<Long, Long> values) {
  private static final int KEYS = 70_000;

  static Moment empty() {
    return new Moment(Map.of(), Map.of());
  }

  /** Makes random changes to an index that is at this moment, and returns the moment after them. */
  Moment changed(FingerprintIndex index, Path directory, SplittableRandom random, int changes)
      throws IOException {
    Map<Long, Long> next = new HashMap<>(values);
    for (int i = 0; i < changes; i++) {
      long id = random.nextInt(KEYS);
      if (random.nextInt(8) == 0) {
        index.remove(key(id));
        next.remove(id);
      } else {
        long value = random.nextLong(Long.MAX_VALUE);
        index.put(key(id), value);
        next.put(id, value);
      }
    }
    Engine.settle(index);
    index.sync();
    return new Moment(Directories.read(directory), next);
  }

  void assertMatches(FingerprintIndex index, String what) {
    // A sample is enough, since a file that does not belong misleads about thousands of keys.
    long[] ids = LongStream.range(0, KEYS / 23).map(i -> i * 23).toArray();
    long[] found = getAll(index, ids);
    assertThat(
            IntStream.range(0, ids.length)
                .filter(i -> found[i] != values.getOrDefault(ids[i], ABSENT))
                .count())
        .as("wrong answers from %s", what)
        .isZero();
    assertThat(index.size()).as("the size of %s", what).isEqualTo(values.size());
  }
}
