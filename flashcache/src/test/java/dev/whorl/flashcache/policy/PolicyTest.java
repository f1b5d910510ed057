package dev.whorl.flashcache.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.CacheStatistics;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.SequencedSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class PolicyTest {
  private static Policy policy(CachePolicy kind, int blocks, int addresses) {
    Bounds bounds = Bounds.of(kind, blocks, addresses);
    return Policy.of(bounds, new Space(bounds.units()));
  }

  /** Reads, writes and invalidations, over a drifting mix of hot addresses and scans. */
  private static final class Requests {
    final SplittableRandom random;
    final Map<Long, Long> truth = new HashMap<>();
    final int span;
    final int distinct;
    final int writesInTen;
    long scan;

    Requests(long seed, int blocks, int writesInTen) {
      random = new SplittableRandom(seed);
      span = blocks * random.nextInt(1, 12);
      distinct = Math.max(1, span >> random.nextInt(5));
      this.writesInTen = writesInTen;
    }

    long address() {
      return random.nextInt(3) == 0 ? scan++ % span : random.nextInt(1 + random.nextInt(span));
    }

    long content(long address) {
      return truth.computeIfAbsent(address, _ -> random.nextLong(distinct));
    }

    void step(Policy policy) {
      long address = address();
      if (random.nextInt(10) >= writesInTen) {
        long expected = content(address);
        int content = policy.read(address);
        if (content == Policy.NONE) {
          admit(policy, address);
        } else if (policy.bounds.deduplicates()) {
          assertThat(policy.contents.low(content)).isEqualTo(expected);
        }
        return;
      }
      truth.put(address, random.nextLong(distinct));
      policy.countWrite(address);
      if (random.nextInt(5) == 0) {
        policy.forget(address);
      } else {
        admit(policy, address);
      }
    }

    void admit(Policy policy, long address) {
      long content = content(address);
      int bytes = policy.bounds.packs() ? 1 + (int) (content * 977 % 4096) : 4096;
      policy.admit(address, 7, content, bytes);
    }
  }

  @ParameterizedTest
  @EnumSource
  void everyInvariantHoldsAfterEachRequest(CachePolicy kind) {
    SplittableRandom random = new SplittableRandom(Seeds.next("invariants"));
    for (int round = 0; round < 60; round++) {
      int blocks = round % 10 == 0 ? 260 : random.nextInt(1, 24);
      Policy policy = policy(kind, blocks, 2 * blocks + random.nextInt(3 * blocks));
      Requests requests = new Requests(random.nextLong(), blocks, random.nextInt(7));
      for (int step = 0; step < 500 + 8 * blocks; step++) {
        requests.step(policy);
        check(policy);
      }
    }
  }

  /** Recounts everything from the lists. */
  private static void check(Policy policy) {
    Bounds bounds = policy.bounds;
    Map<Integer, Integer> references = new HashMap<>();
    Set<Integer> busyUnits = new HashSet<>();
    int orphanedAddresses = 0;
    for (int list = 0; list < Policy.LISTS; list++) {
      for (int at = policy.oldest(list); at != Policy.NONE; at = policy.addresses.lists.newer(at)) {
        int content = policy.addresses.content(at);
        if (content != Policy.NONE) {
          references.merge(content, 1, Integer::sum);
        }
        if (list <= Policy.T2 && policy.contents.isResident(content)) {
          busyUnits.add(policy.data.unitOf(content));
        } else if (list <= Policy.T2) {
          orphanedAddresses++;
        }
      }
    }
    TreeMap<Long, Integer> spots = new TreeMap<>();
    int orphanedData = 0;
    for (int content = 0; content < policy.contents.issued(); content++) {
      require(policy.contents.references(content) == references.getOrDefault(content, 0), "counts");
      if (policy.contents.isResident(content)) {
        Spot spot = policy.spot(content);
        require(spot.isWithin(bounds, bounds.units()), "a block lies in a unit");
        require(spots.put(spot.position(), spot.length()) == null, "no two blocks share a spot");
        orphanedData += references.containsKey(content) ? 0 : 1;
      }
    }
    spots.forEach((at, length) -> require(spots.lowerKey(at + length).equals(at), "no overlap"));
    require(policy.contents.size() == references.size() + orphanedData, "no fingerprint leaks");
    require(policy.data.lists.size(DataCache.BUSY) == busyUnits.size(), "busy units");
    require(policy.data.units() + policy.space.freeUnits() == bounds.units(), "the data's bound");
    require(policy.addresses.size() <= bounds.addresses(), "the metadata's bound");
    require(orphanedData == 0 || orphanedAddresses == 0, "P1 and P2: no wastage");
    if (!(policy instanceof DLru)) {
      require(orphanedAddresses == 0, "T1 and T2 have their data");
      checkLists(policy);
    }
  }

  private static void checkLists(Policy policy) {
    int c = policy.bounds.blocks();
    int cached = policy.size(Policy.T1) + policy.size(Policy.T2);
    require(policy.p >= 0 && policy.p <= c, "p");
    if (policy instanceof DArc) {
      require(cached + policy.size(Policy.B3) <= policy.bounds.addresses() - c, "C + X");
      require(policy.size(Policy.B1) + policy.size(Policy.B2) <= c, "B1 and B2");
    } else {
      require(cached <= c && policy.size(Policy.T1) + policy.size(Policy.B1) <= c, "C");
    }
  }

  private static void require(boolean holds, String invariant) {
    if (!holds) {
      throw new AssertionError("broken: " + invariant);
    }
  }

  @Test
  void onReadsDLruIsThePapersTwoPlainLrus() {
    SplittableRandom random = new SplittableRandom(Seeds.next("algorithm 1"));
    for (int round = 0; round < 100; round++) {
      int d = random.nextInt(1, 30);
      int m = d + random.nextInt(4 * d);
      Policy policy = policy(CachePolicy.D_LRU, d, m);
      Requests requests = new Requests(random.nextLong(), d, 0);
      LinkedHashSet<Long> metadata = new LinkedHashSet<>();
      LinkedHashSet<Long> data = new LinkedHashSet<>();
      long flashWrites = 0;
      for (int step = 0; step < 1000; step++) {
        long address = requests.address();
        boolean known = insertUsingLru(address, metadata, m);
        boolean resident = insertUsingLru(requests.content(address), data, d);
        flashWrites += resident ? 0 : 1;
        assertThat(policy.read(address) != Policy.NONE).isEqualTo(known && resident);
        if (!(known && resident)) {
          requests.admit(policy, address);
        }
      }
      assertThat(policy.statistics().flashWrites()).isEqualTo(flashWrites);
    }
  }

  private static boolean insertUsingLru(long item, SequencedSet<Long> list, int capacity) {
    boolean present = list.contains(item);
    list.addLast(item);
    if (list.size() > capacity) {
      list.removeFirst();
    }
    return present;
  }

  private static boolean read(Policy policy, long address, long content) {
    boolean hit = policy.read(address) != Policy.NONE;
    if (!hit) {
      policy.admit(address, 0, content, 4096);
    }
    return hit;
  }

  @ParameterizedTest
  @CsvSource({"LRU,0", "D_LRU,0", "ARC,50", "D_ARC,50"})
  void onlyTheAdaptivePoliciesOutlastAScan(CachePolicy kind, int kept) {
    Policy policy = policy(kind, 100, 0);
    LongStream.range(0, 100).forEach(i -> read(policy, i % 50, i % 50));
    LongStream.range(1000, 3000).forEach(i -> read(policy, i, i));

    assertThat(LongStream.range(0, 50).filter(i -> read(policy, i, i))).hasSize(kept);
  }

  @ParameterizedTest
  @EnumSource(names = {"D_LRU", "D_ARC"})
  void aBlockThatComesBackRevivesItsOldAddresses(CachePolicy kind) {
    Policy policy = policy(kind, 4, 0);
    read(policy, 1, 77);
    LongStream.range(10, 16).forEach(i -> read(policy, i, i));
    assertThat(policy.resident(0, 77)).isEqualTo(Policy.NONE);

    assertThat(read(policy, 2, 77)).isFalse();
    assertThat(read(policy, 1, 77)).isTrue();
    assertThat(read(policy, 1, 77)).isTrue();
    assertThat(policy.statistics().historicalHits()).isEqualTo(1);
  }

  @ParameterizedTest
  @EnumSource(names = {"LRU", "ARC", "D_LRU", "D_ARC"})
  void aPolicyThatWasSavedGoesOnAsIfItHadNotBeen(CachePolicy kind) {
    long seed = Seeds.next("saving");
    Policy steady = policy(kind, 40, 0);
    Policy restarted = policy(kind, 40, 0);
    Requests first = new Requests(seed, 40, 3);
    Requests second = new Requests(seed, 40, 3);
    for (int round = 0; round < 10; round++) {
      CacheStatistics before = steady.statistics();
      for (int step = 0; step < 500; step++) {
        first.step(steady);
        second.step(restarted);
      }
      assertThat(restarted.statistics().hits())
          .isEqualTo(steady.statistics().hits() - before.hits());

      ByteBuffer saved = ByteBuffer.allocate(1 << 16);
      new SavedPolicy(restarted).write(_ -> saved);
      saved.flip();
      restarted = policy(kind, 40, 0);
      new SavedPolicy(restarted).read(_ -> saved, true);
      check(restarted);
    }
  }
}
