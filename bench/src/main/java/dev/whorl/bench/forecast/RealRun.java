package dev.whorl.bench.forecast;

import dev.whorl.bench.run.Scratch;
import dev.whorl.index.FingerprintIndex;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;

/** The workloads of a forecast, on a real index. Every answer is checked. */
final class RealRun {
  private static final int KEY_BYTES = 32;
  private static final int BATCH = 1024;
  private static final int ROUNDS = 5;
  private static final long ROUND_NANOS = 150_000_000;
  private static final long QUIET_MILLIS = 300;

  /** Keys a second, and reads of the device for each. */
  record Rate(double perSecond, double reads) {}

  private final FingerprintIndex index;
  private final Path directory;
  private final long keys;
  private final SplittableRandom random = new SplittableRandom(1);
  private final byte[] one = new byte[KEY_BYTES];
  private final byte[] many = new byte[BATCH * KEY_BYTES];
  private final long[] numbers = new long[BATCH];
  private final long[] answers = new long[BATCH];
  private long peakMemoryBytes;
  private long peakTableBytes;

  RealRun(FingerprintIndex index, Path directory, long keys) {
    this.index = index;
    this.directory = directory;
    this.keys = keys;
  }

  /** Adds all keys, waits until the background rests, and returns the rate without that wait. */
  double load() throws InterruptedException {
    long start = System.nanoTime();
    for (long first = 0; first < keys; first += BATCH) {
      int count = (int) Math.min(BATCH, keys - first);
      for (int i = 0; i < count; i++) {
        numbers[i] = first + i;
        name(many, i, first + i);
      }
      index.putAllIfAbsent(many, count, numbers, answers);
      if (first % (32 * BATCH) == 0) {
        notePeaks();
      }
    }
    index.sync();
    double rate = keys * 1e9 / (double) (System.nanoTime() - start);
    expect(keys, index.size());
    for (long written = -1; written != index.statistics().bytesWritten(); ) {
      written = index.statistics().bytesWritten();
      notePeaks();
      Thread.sleep(QUIET_MILLIS);
    }
    return rate;
  }

  Rate hits() {
    return singly(
        () -> {
          long number = random.nextLong(keys);
          expect(number, index.get(name(one, 0, number)));
        });
  }

  Rate batchedHits() {
    return rate(
        () -> {
          for (int i = 0; i < BATCH; i++) {
            numbers[i] = random.nextLong(keys);
            name(many, i, numbers[i]);
          }
          index.getAll(many, BATCH, answers);
          expect(-1, Arrays.mismatch(numbers, answers));
          return BATCH;
        });
  }

  Rate misses() {
    return singly(() -> expect(FingerprintIndex.ABSENT, index.get(absent())));
  }

  Rate durableInserts() {
    return singly(
        () -> {
          expect(FingerprintIndex.ABSENT, index.putIfAbsent(absent(), 0));
          index.sync();
        });
  }

  long peakMemoryBytes() {
    notePeaks();
    return peakMemoryBytes;
  }

  long peakTableBytes() {
    notePeaks();
    return peakTableBytes;
  }

  /** A mapped log ends in a hole, which takes no space. */
  long logBytes() throws IOException {
    return Scratch.diskBytes(directory.resolve("log"));
  }

  /** A file that the background has just deleted has a length of 0. */
  long tableBytes() {
    return Arrays.stream(
            Objects.requireNonNull(index.statistics().tableDirectory().toFile().listFiles()))
        .filter(file -> !file.getName().equals("log"))
        .mapToLong(File::length)
        .sum();
  }

  private void notePeaks() {
    peakMemoryBytes = Math.max(peakMemoryBytes, index.statistics().memoryBytes());
    peakTableBytes = Math.max(peakTableBytes, tableBytes());
  }

  /** Calls go in groups, so that reading the clock costs them little. */
  private Rate singly(Runnable call) {
    return rate(
        () -> {
          for (int i = 0; i < 64; i++) {
            call.run();
          }
          return 64;
        });
  }

  /** The median round, after as many that warm the compiler and the cache. */
  private Rate rate(LongSupplier step) {
    double[] rates = new double[2 * ROUNDS];
    long reads = 0;
    long total = 0;
    for (int round = 0; round < rates.length; round++) {
      if (round == ROUNDS) {
        reads = index.statistics().deviceReads();
        total = 0;
      }
      long start = System.nanoTime();
      long done = 0;
      while (System.nanoTime() - start < ROUND_NANOS) {
        done += step.getAsLong();
      }
      rates[round] = done * 1e9 / (double) (System.nanoTime() - start);
      total += done;
    }
    Arrays.sort(rates, ROUNDS, rates.length);
    return new Rate(
        rates[ROUNDS + ROUNDS / 2], (double) (index.statistics().deviceReads() - reads) / total);
  }

  private byte[] absent() {
    return name(one, 0, random.nextLong(keys, Long.MAX_VALUE));
  }

  /** The index hashes its keys, so a number will do for one. */
  private static byte[] name(byte[] into, int place, long number) {
    ByteBuffer.wrap(into).putLong(place * KEY_BYTES, number);
    return into;
  }

  private static void expect(long wanted, long found) {
    if (wanted != found) {
      throw new IllegalStateException("the index answered " + found + " instead of " + wanted);
    }
  }
}
