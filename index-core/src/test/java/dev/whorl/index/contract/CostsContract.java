package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.batch;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.Lookup;
import dev.whorl.index.engine.Engine;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an index takes in space, memory and reads, by its own counts and the JVM's. */
public interface CostsContract extends Subject {
  @EverySetup
  default void theStatisticsAddUp(IndexOptions options, @TempDir Path directory)
      throws IOException {
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, 10_000);
      assertThat(index.statistics().lookups()).isEqualTo(10_000);
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertThat(index.statistics().lookups()).isZero();
      assertThat(index.statistics().replayedRecords()).isZero();
      Verdicts.of(index, range(0, 11_000), 0);
      getAll(index, range(10_500, 11_500));
      index.get(key(1));
      index.put(key(2), 1);
      index.remove(key(3));
      index.putAllIfAbsent(batch(range(10_995, 11_005), 32), 10, range(0, 10), new long[10]);
      Engine.settle(index);
      IndexStatistics counted = index.statistics();
      assertThat(counted.lookups())
          .isEqualTo(11_000 + 1000 + 3 + 10)
          .isEqualTo(
              counted.filterRejections()
                  + counted.cacheHits()
                  + counted.deviceLookups()
                  + counted.postLookupHits());
      assertThat(counted.postLookupHits())
          .isLessThanOrEqualTo(Math.min(counted.waited(), counted.postLookupVisits()));
      assertThat(counted.cacheHits() + counted.postLookupHits())
          .as("a run of duplicates avoids the device")
          .isGreaterThan(9000);
      assertThat(counted.size()).isEqualTo(11_004);
      assertThat(counted.store()).isEqualTo(store());
      assertThat(counted.lookup()).isNotEqualTo(Lookup.AUTO);
      if (options.lookup() != Lookup.AUTO) {
        assertThat(counted.lookup()).isEqualTo(options.lookup());
      }
      assertThat(counted.access()).isNotBlank();
      assertThat(counted.memoryBytes()).isBetween(1L, options.memoryBytes());
      try (Stream<Path> files = Files.walk(directory)) {
        long bytes =
            files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
        assertThat(counted.diskBytes()).isBetween(bytes - 4096, bytes);
      }
    }
  }

  @Test
  default void compactionGivesBackTheSpaceOfRemovedKeys(
      @TempDir(factory = InMemory.class) Path directory) {
    try (FingerprintIndex index = open(directory.resolve("shrunk"));
        FingerprintIndex fresh = open(directory.resolve("fresh"))) {
      fill(fresh, 0, 10_000);
      fresh.compact();
      Engine.settle(fresh);
      fill(index, 0, 100_000);
      long full = index.statistics().diskBytes();
      LongStream.range(10_000, 100_000).forEach(id -> expect(index.remove(key(id)), id, id));
      Engine.settle(index);
      assertThat(index.statistics().diskBytes()).as("unasked").isLessThan(full / 2);
      index.compact();
      Engine.settle(index);
      assertThat(index.statistics().diskBytes())
          .isLessThanOrEqualTo(fresh.statistics().diskBytes() * 11 / 10);
      assertFilled(index, 10_000);
    }
  }

  @EveryBudget
  default void longChurnLeavesSpaceAndMissesAsTheyWere(
      IndexOptions options, @TempDir(factory = InMemory.class) Path directory) {
    int live = 5000;
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, live);
      index.compact();
      long bytes = index.statistics().diskBytes();
      long reads = readsOfMisses(index);
      for (long id = 0; id < 12L * live; id++) {
        expect(index.remove(key(id)), id, id);
        index.put(key(id + live), id);
        expect(index.put(key(id + live), id + live), id, id + live);
        if (id % 1000 == 0) {
          // In the middle of a compaction, the least budget may be passed by a small memtable.
          assertThat(index.statistics().memoryBytes())
              .isLessThanOrEqualTo(options.memoryBytes() + (20 << 10));
          Engine.settle(index);
          assertThat(index.statistics().memoryBytes()).isLessThanOrEqualTo(options.memoryBytes());
          assertThat(index.statistics().diskBytes()).isLessThan(3 * bytes);
        }
      }
      assertThat(readsOfMisses(index)).isLessThanOrEqualTo(reads + 200);
    }
  }

  /**
   * The device lookups and reads that the filter lets through for 10,000 misses. A mapped table has
   * no filter.
   */
  private long readsOfMisses(FingerprintIndex index) {
    IndexStatistics before = index.statistics();
    assertThat(getAll(index, range(-10_000, 0))).containsOnly(ABSENT);
    IndexStatistics after = index.statistics();
    return Math.max(
        after.deviceReads() - before.deviceReads(), after.deviceLookups() - before.deviceLookups());
  }

  /**
   * Each round makes 1,000 calls of one kind. The best round counts, since a split, a checkpoint or
   * the compiler may fall into any; an allocation in every call would show in all.
   */
  @EverySetup
  default void hotPathsAllocateNothing(
      IndexOptions options, @TempDir(factory = InMemory.class) Path directory) {
    try (FingerprintIndex index = open(directory, options);
        FingerprintStream stream = index.stream((_, _) -> {})) {
      fill(index, 0, 8000);
      byte[][] known = LongStream.range(0, 8000).mapToObj(Fingerprints::key).toArray(byte[][]::new);
      byte[] batch = batch(range(0, 8000), 32);
      byte[] fresh = new byte[32];
      ByteBuffer counter = ByteBuffer.wrap(fresh);
      long[] values = new long[4];
      long[] earlier = new long[4];
      Map<String, IntConsumer> paths = new LinkedHashMap<>();
      paths.put("hit", i -> index.get(known[i % 8000]));
      paths.put("miss", i -> index.get(counter.putLong(0, ~i).array()));
      paths.put("batch lookup", _ -> index.getAll(batch, 4, values));
      paths.put("batch of duplicates", _ -> index.putAllIfAbsent(batch, 4, values, earlier));
      paths.put("stream of duplicates", i -> stream.submit(batch, i % 8000 * 32, i));
      paths.put("stream of new keys", i -> stream.submit(counter.putLong(0, i).array(), 0, i));
      paths.put("insert", i -> index.putIfAbsent(counter.putLong(0, i + (1L << 32)).array(), i));
      paths.put("overwrite", i -> index.put(known[i % 100], i));
      paths.put("removal", i -> index.remove(counter.putLong(0, i + (1L << 32)).array()));
      paths.forEach(
          (name, path) ->
              assertThat(leastAllocated(path))
                  .as("bytes in 1,000 calls: " + name)
                  .isLessThan(1000));
    }
  }

  private static long leastAllocated(IntConsumer path) {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long least = Long.MAX_VALUE;
    for (int round = 0; round < 300 && (round < 3 || least >= 1000); round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = round * 1000; i < (round + 1) * 1000; i++) {
        path.accept(i);
      }
      least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
    }
    return least;
  }
}
