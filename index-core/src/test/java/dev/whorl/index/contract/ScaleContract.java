package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.Lookup;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Indexes far beyond their memory. The crashing disk serves here because its reads are cheap. */
public interface ScaleContract extends Subject {
  /** Under the least memory, the filter cannot give so many keys even 7 bits each. */
  int SATURATING_KEYS = 330_000;

  @Test
  default void anIndexFiftyTimesItsBudgetStaysWithinItAndExact(
      @TempDir(factory = InMemory.class) Path scratch) {
    long budget = Setups.SMALL.memoryBytes();
    CrashingDisk disk = new CrashingDisk(scratch.resolve("live"));
    try (FingerprintIndex index = open(disk, disk.root(), Setups.SMALL)) {
      for (int from = 0; from < SATURATING_KEYS; from += 10_000) {
        assertThat(Verdicts.of(index, range(from, from + 10_000), from))
            .containsOnly(FingerprintIndex.ABSENT);
        assertThat(index.statistics().memoryBytes())
            .as("at %d keys", from)
            .isLessThanOrEqualTo(budget);
      }
      assertThat(index.statistics().diskBytes()).isGreaterThan(50 * budget);
    }
    assertLookupsAgree(
        disk, SATURATING_KEYS, 2, new SplittableRandom(Seeds.next("saturated filter")));
  }

  @Test
  default void eagerLazyAndAHashMapAgree(@TempDir(factory = InMemory.class) Path scratch) {
    CrashingDisk disk = new CrashingDisk(scratch.resolve("live"));
    try (FingerprintIndex index = open(disk, disk.root(), Setups.SMALL)) {
      fill(index, 0, 30_000);
    }
    assertLookupsAgree(disk, 30_000, 8, new SplittableRandom(Seeds.next("eager and lazy")));
  }

  /**
   * Runs the same random streams on copies of a closed index under each lookup: one alone, and then
   * two interleaved.
   */
  private void assertLookupsAgree(
      CrashingDisk disk, int keys, int trials, SplittableRandom random) {
    Map<Long, Long> filled = Traces.filled(keys);
    long postLookupHits = 0;
    for (int trial = 0; trial < trials; trial++) {
      IndexOptions options =
          trial == 0
              ? Setups.SMALL
              : Setups.SMALL
                  .withRingSize(1 << random.nextInt(12))
                  .withBucketThreshold(1 << random.nextInt(9));
      long[] alone = Traces.backup(random, 5000, keys);
      long[] first = Traces.backup(random, 5000, keys + 1000);
      long[] second = random.nextBoolean() ? first : Traces.backup(random, 5000, keys + 1000);
      Map<Long, Long> map = new HashMap<>(filled);
      long[] expected = Traces.verdicts(map, alone, StreamsContract.BASE);
      for (Lookup lookup : Lookup.values()) {
        CrashingDisk copy = disk.powerLoss(disk.root().resolveSibling("copy"), random, Luck.NONE);
        try (FingerprintIndex index = open(copy, copy.root(), options.withLookup(lookup))) {
          assertThat(Verdicts.of(index, alone, StreamsContract.BASE))
              .as("%s, trial %d", lookup, trial)
              .isEqualTo(expected);
          Verdicts.assertOneWinnerEach(index, map, interleaved(index, first, second, random));
          IndexStatistics counted = index.statistics();
          assertThat(counted.lookups()).isEqualTo(15_000);
          assertThat(counted.memoryBytes()).isLessThanOrEqualTo(options.memoryBytes());
          if (lookup == Lookup.EAGER) {
            assertThat(counted.waited()).isZero();
          } else if (lookup == Lookup.LAZY) {
            assertThat(counted.waited()).isPositive();
            postLookupHits += counted.postLookupHits();
          }
        }
        copy.discard();
      }
    }
    assertThat(postLookupHits).isPositive();
    assertANewKeyMayWaitTwice(disk, keys);
  }

  private static List<Verdicts> interleaved(
      FingerprintIndex index, long[] first, long[] second, SplittableRandom random) {
    try (Verdicts one = new Verdicts(index, first, 2 * StreamsContract.BASE);
        Verdicts other = new Verdicts(index, second, 3 * StreamsContract.BASE)) {
      for (boolean more = true; more; ) {
        more = one.submit(random.nextInt(100));
        more |= other.submit(random.nextInt(100));
      }
      return List.of(one, other);
    }
  }

  /**
   * A new key waits only if the filter mistakes it for a known one, which a mapped table all but
   * never does.
   */
  private void assertANewKeyMayWaitTwice(CrashingDisk disk, int keys) {
    long[] pairs = LongStream.range(0, 20_000).map(i -> keys + i / 2).toArray();
    try (FingerprintIndex index = open(disk, disk.root(), Setups.SMALL.withLookup(Lookup.LAZY));
        Verdicts verdicts = new Verdicts(index, pairs, 0)) {
      int waitedTwice = 0;
      for (int ticket = 0; ticket < pairs.length; ticket += 2) {
        verdicts.submit(2);
        waitedTwice += verdicts.isWaiting(ticket) && verdicts.isWaiting(ticket + 1) ? 1 : 0;
      }
      verdicts.flush();
      assertThat(verdicts.earlier()).isEqualTo(Traces.verdicts(new HashMap<>(), pairs, 0));
      if (isPaged()) {
        assertThat(waitedTwice).isGreaterThan(keys == SATURATING_KEYS ? 200 : 0);
      }
    }
  }
}
