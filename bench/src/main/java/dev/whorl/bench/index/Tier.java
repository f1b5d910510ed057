package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The setting of a part: where the indexes live, how much memory they get, and what is measured.
 */
public enum Tier {
  /** Everything on tmpfs, with room to cache every key. */
  MEMORY,
  /** A disk under direct I/O, with memory for a tenth of the index. */
  SSD,
  /**
   * Each store on its own kind of device as it grows, with two bytes a key beyond a fixed cache.
   */
  SCALE,
  /** The index inside a server: many threads, durable inserts, and the longest calls. */
  SERVER;

  static final long FIXED_CACHE_BYTES = 64 << 20;
  private static final long MIN_MEMORY_BYTES = 4 << 20;

  /** A key and its value are 40 bytes, and the leanest indexes take about 50. */
  private static final long TENTH_BYTES_PER_KEY = 5;

  long memoryBytes(long keys) {
    return switch (this) {
      case MEMORY -> FIXED_CACHE_BYTES + 64 * keys;
      case SSD -> Math.max(MIN_MEMORY_BYTES, TENTH_BYTES_PER_KEY * keys);
      case SCALE -> FIXED_CACHE_BYTES + 2 * keys;
      case SERVER -> FIXED_CACHE_BYTES;
    };
  }

  /** Whether the subject goes on the disk, under direct I/O, and not on tmpfs. */
  boolean onDisk(IndexSubject subject) {
    return this != MEMORY && !subject.mapped();
  }

  List<IndexSubject> subjects() {
    return switch (this) {
      case MEMORY -> IndexSubject.all();
      case SSD -> IndexSubject.all().stream().filter(subject -> !subject.mapped()).toList();
      case SCALE ->
          Stream.of("whorl-pm", "whorl-ssd", "whorl-hdd").map(IndexSubject::named).toList();
      case SERVER ->
          Stream.of("whorl-ssd", "0.1.0-ssd", "rocksdb").map(IndexSubject::named).toList();
    };
  }

  List<Long> keys(boolean quick) {
    long base = quick ? 1_000_000 : 10_000_000;
    return this == SCALE ? List.of(base, 10 * base) : List.of(base);
  }

  List<Integer> threads() {
    return switch (this) {
      case MEMORY -> List.of(1, 2);
      case SSD, SCALE -> List.of(1);
      case SERVER -> List.of(1, 32);
    };
  }

  /** Those that run unless the user chooses. */
  Set<Workload> workloads() {
    return this == SCALE
        ? EnumSet.of(Workload.INSERT, Workload.HIT, Workload.MISS, Workload.CRASH)
        : possibleWorkloads();
  }

  Set<Workload> possibleWorkloads() {
    if (this != SERVER) {
      return EnumSet.range(Workload.INSERT, Workload.CRASH);
    }
    Set<Workload> workloads = EnumSet.range(Workload.LOAD, Workload.REMOVE);
    workloads.addAll(List.of(Workload.HIT, Workload.BATCH));
    return workloads;
  }
}
