package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.expectPayload;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.payload;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.WriteBatch;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Iteration over one state of an index that is changing. */
public interface IterationContract extends Subject {
  @Test
  default void whatTheVisitorChangesAndCompactsIsNotSeen(
      @TempDir(factory = InMemory.class) Path directory) {
    int keys = 20_000;
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, keys);
      AtomicLong next = new AtomicLong();
      index.forEach(
          (key, value) -> {
            expect(value, next.getAndIncrement(), Fingerprints.id(key));
            if (value < 100) {
              index.remove(key(keys - 1 - value));
              index.put(key(keys - 101 - value), 0);
              index.put(key(keys + value), 0);
            } else if (value < 102) {
              index.compact();
            }
          });
      assertThat(next).hasValue(keys);
    }
  }

  /** An account lies under one of two keys, and changes between them. Key -1 is a counter. */
  @EveryBudget
  default void eachIterationSeesOneStateWhileUnitsMoveBetweenKeys(
      IndexOptions options, @TempDir(factory = InMemory.class) Path directory) throws Exception {
    SplittableRandom random = new SplittableRandom(Seeds.next("iteration"));
    int writers = 3;
    int each = 200;
    int accounts = writers * each;
    try (FingerprintIndex index = open(directory, options.withPayloadBytes(8))) {
      for (int account = 0; account < accounts; account++) {
        index.put(key(2L * account), 100, payload(100, 8));
      }
      Runnable auditing =
          () -> {
            BitSet seen = new BitSet();
            AtomicLong sum = new AtomicLong();
            index.forEachWithPayload(
                (key, units, payload) -> {
                  long id = Fingerprints.id(key);
                  int account = id < 0 ? accounts : (int) id / 2;
                  assertThat(seen.get(account)).as("seen twice").isFalse();
                  seen.set(account);
                  expectPayload(payload, id < 0 ? 0 : units, id);
                  sum.addAndGet(id < 0 ? 0 : units);
                });
            assertThat(seen.cardinality()).isEqualTo(accounts + 1);
            assertThat(sum).hasValue(100L * accounts);
            assertThat(index.size()).isEqualTo(accounts + 1);
          };
      AtomicLong counter = new AtomicLong();
      Runnable overwriting = () -> index.put(key(-1), counter.incrementAndGet());
      overwriting.run();
      Threads.race(
          IntStream.range(0, writers)
              .<Runnable>mapToObj(
                  writer -> {
                    SplittableRandom own = random.split();
                    return () -> transfer(index, own, writer * each, each);
                  })
              .toList(),
          List.of(auditing, auditing, overwriting, index::compact));
      auditing.run();
      assertThat(index.check()).isEmpty();
    }
  }

  private static void transfer(
      FingerprintIndex index, SplittableRandom random, int first, int accounts) {
    long[] ids = IntStream.range(first, first + accounts).mapToLong(i -> 2L * i).toArray();
    WriteBatch batch = index.batch();
    for (int round = 0; round < 1000; round++) {
      int start = random.nextInt(accounts);
      int length = 2 + random.nextInt(random.nextInt(20) == 0 ? accounts - 2 : 6);
      long carried = 0;
      for (int i = 0; i < length; i++) {
        int account = (start + i) % accounts;
        long units = carried + index.get(key(ids[account]));
        carried = i == length - 1 ? 0 : random.nextLong(units + 1);
        if (random.nextInt(4) == 0) {
          batch.remove(key(ids[account]));
          ids[account] ^= 1;
        }
        batch.put(key(ids[account]), units - carried, payload(units - carried, 8));
      }
      batch.apply();
    }
  }
}
