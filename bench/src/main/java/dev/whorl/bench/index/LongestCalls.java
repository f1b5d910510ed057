package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest.Session;
import dev.whorl.bench.adapter.ServerIndex.ServerSession;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Idle;
import dev.whorl.bench.run.ProcessUsage;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Makes a {@link BulkChange} on one thread and syncs it, beside a reader that goes on until the
 * background work has ended too. Every call of both is timed. The reader is the calling thread, so
 * that its own work is left out of the CPU time and of the test for idleness.
 */
final class LongestCalls {
  private final AtomicLong done = new AtomicLong();
  private final Rig rig;
  private final Job job;
  private final BulkChange change;

  private record WriterTimes(long totalNanos, long longestNanos, long syncNanos) {}

  private LongestCalls(Rig rig, BulkChange change) {
    this.rig = rig;
    this.job = rig.job();
    this.change = change;
  }

  /** Returns the number of keys changed, which is short of the plan if the time cap was met. */
  static long measure(Rig rig, BulkChange change) throws IOException {
    LongestCalls calls = new LongestCalls(rig, change);
    calls.measure();
    long changed = calls.done.get();
    Answers.expectSample(rig.index(), 0, rig.job().keys(), n -> change.value(n, changed));
    return changed;
  }

  private void measure() throws IOException {
    try (Session session = rig.index().session();
        ExecutorService pool = Executors.newSingleThreadExecutor()) {
      PacedReader reader = new PacedReader(session, job.keys(), change, done::get);
      ProcessUsage start = ProcessUsage.ofOtherThreads();
      CompletableFuture<WriterTimes> writing = CompletableFuture.supplyAsync(this::write, pool);
      while (!writing.isDone()) {
        reader.step();
      }
      WriterTimes writer = writing.join();
      ProcessUsage written = ProcessUsage.ofOtherThreads();
      Idle.await(job.idlePeriod(), reader::step);
      if (change.workload() == Workload.LOAD) {
        rig.index().settle(job.idlePeriod());
      }
      ProcessUsage settling = ProcessUsage.ofOtherThreads().since(written);

      report("", Unit.THOUSAND_OPS_PER_SECOND, 1e6 * done.get() / writer.totalNanos());
      report(" time", Unit.SECONDS, writer.totalNanos() / 1e9);
      report(" CPU", Unit.SECONDS, written.since(start).cpuSeconds());
      report(" longest write", Unit.MILLISECONDS, writer.longestNanos() / 1e6);
      report(" longest read", Unit.MILLISECONDS, reader.longestNanos() / 1e6);
      report(" sync", Unit.MILLISECONDS, writer.syncNanos() / 1e6);
      report(" settle time", Unit.SECONDS, settling.seconds());
      report(" settle CPU", Unit.SECONDS, settling.cpuSeconds());
    }
    double diskBytes = (double) Scratch.diskBytes(job.main().directory());
    report(" disk", Unit.BYTES_PER_KEY, diskBytes / job.keys());
    if (change.workload() != Workload.LOAD) {
      report(" done", Unit.PERCENT_DONE, 100.0 * done.get() / change.count());
    }
  }

  /** One reading of the clock ends a call and begins the next, so no time goes unseen. */
  private WriterTimes write() {
    // What follows a load needs all of its keys.
    long capNanos = change.workload() == Workload.LOAD ? Long.MAX_VALUE : job.capNanos();
    byte[] key = Keys.buffer(1);
    long start = System.nanoTime();
    long last = start;
    long longestNanos = 0;
    try (ServerSession session = rig.serverSession()) {
      for (long n = 0; n < change.count() && last - start < capNanos; n++) {
        long earlier = change.apply(session, n, Keys.write(n, key));
        Answers.expectUnlessBlind(n, earlier, change.before().applyAsLong(n));
        done.setRelease(n + 1);
        long now = System.nanoTime();
        longestNanos = Math.max(longestNanos, now - last);
        last = now;
      }
    }
    try {
      rig.index().sync();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    long end = System.nanoTime();
    return new WriterTimes(end - start, longestNanos, end - last);
  }

  private void report(String suffix, Unit unit, double value) {
    rig.report(new Figure(change.workload() + suffix, 1, unit, value, done.get() < change.count()));
  }
}
