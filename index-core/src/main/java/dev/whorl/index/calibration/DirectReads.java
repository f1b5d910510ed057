package dev.whorl.index.calibration;

import dev.whorl.device.io.Pages;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Times reads of a file that is open for direct I/O. */
final class DirectReads {
  /** The time of one read. */
  record Latency(double medianMicros, double p99Micros) {}

  /** How many reads to have in flight, and the rate with those over the rate with one. */
  record Overlap(int reads, double speedup) {}

  private static final int ROUND_READS = 25;
  private static final int MOST_READS = 400 * ROUND_READS;
  private static final double WORTHWHILE_GAIN = 1.2;
  private static final int ATTEMPTS = 3;

  private final ScratchFile scratch;
  private final Effort effort;

  DirectReads(ScratchFile scratch, Effort effort) {
    this.scratch = scratch;
    this.effort = effort;
  }

  /**
   * Reads in rounds. Other work on the machine only ever adds time, so a device that looks like a
   * disk gets until the deadline to show one fast round, and the quietest round stands for a run
   * that was mostly disturbed.
   */
  Latency latency(Deadline deadline) {
    Deadline enough = deadline.atMostMillis(2 * effort.phaseMillis);
    Timings reads = new Timings(MOST_READS);
    double quietest = Double.POSITIVE_INFINITY;
    do {
      long start = System.nanoTime();
      readAnyPage(scratch.buffer());
      reads.addSince(start, 1);
      if (reads.count() % ROUND_READS == 0) {
        quietest = Math.min(quietest, reads.medianOfLast(ROUND_READS));
      }
    } while (!reads.isFull()
        && !(quietest < Choice.SEEKING_MICROS ? enough : deadline).hasPassed());
    double median = reads.median();
    boolean disturbed =
        median > 2 * quietest
            || (median >= Choice.SEEKING_MICROS && quietest < Choice.SEEKING_MICROS);
    return new Latency(disturbed ? quietest : median, reads.p99());
  }

  /** Raises the number of reads in flight for as long as that pays. */
  Overlap overlap(double readMicros, Deadline deadline) {
    double readMillis = readMicros / 1e3;
    double sliceMillis = Math.max(effort.phaseMillis / 2.0, Math.max(5, 5 * readMillis));
    Overlap best = new Overlap(1, 1);
    int failures = 0;
    int reads = effort == Effort.BRIEF && readMicros < Choice.SEEKING_MICROS ? 16 : 4;
    int most = effort == Effort.BRIEF ? 16 : 32;
    // At worst the reads that are in flight when a slice ends are served one by one.
    while (best.reads() < most
        && failures < ATTEMPTS
        && sliceMillis + reads * readMillis < deadline.remainingMillis()) {
      double speedup = Math.min(reads, readsPerMicro(reads, sliceMillis) * readMicros);
      if (speedup >= best.speedup() * WORTHWHILE_GAIN) {
        best = new Overlap(reads, speedup);
        reads *= 2;
      } else {
        failures++;
      }
    }
    return best;
  }

  /** The rate of large reads in order. */
  double sequentialBytesPerSecond(Deadline deadline) {
    Timings runs = new Timings(scratch.pages() / ScratchFile.RUN_PAGES);
    do {
      long start = System.nanoTime();
      scratch
          .buffer()
          .read(
              scratch.file(),
              (long) runs.count() * ScratchFile.RUN_PAGES,
              0,
              ScratchFile.RUN_PAGES);
      runs.addSince(start, ScratchFile.RUN_PAGES);
    } while (!runs.isFull() && !deadline.hasPassed());
    return Pages.BYTES / runs.median() * 1e6;
  }

  private double readsPerMicro(int inFlight, double millis) {
    Race race = new Race();
    int started = 0;
    long start;
    try {
      for (; started < inFlight; started++) {
        Pages page = scratch.buffer().slice(started, 1);
        Thread.ofPlatform().daemon().name("whorl-calibration").start(() -> race.run(page));
      }
      race.end = Deadline.inMillis(millis);
    } finally {
      start = System.nanoTime();
      race.begun.release(started);
      race.ended.acquireUninterruptibly(started);
    }
    RuntimeException failure = race.failure.get();
    if (failure != null) {
      throw failure;
    }
    return race.reads.get() * 1e3 / (System.nanoTime() - start);
  }

  private void readAnyPage(Pages into) {
    into.read(scratch.file(), ThreadLocalRandom.current().nextInt(scratch.pages()), 0, 1);
  }

  /** Threads that start together, and read until the same deadline. */
  private final class Race {
    final Semaphore begun = new Semaphore(0);
    final Semaphore ended = new Semaphore(0);
    final AtomicLong reads = new AtomicLong();
    final AtomicReference<@Nullable RuntimeException> failure = new AtomicReference<>();
    volatile Deadline end = Deadline.inMillis(0);

    void run(Pages page) {
      try {
        begun.acquireUninterruptibly();
        while (!end.hasPassed()) {
          readAnyPage(page);
          reads.incrementAndGet();
        }
      } catch (RuntimeException e) {
        failure.set(e);
      } finally {
        ended.release();
      }
    }
  }
}
