package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Idle;
import dev.whorl.bench.run.ProcessUsage;
import dev.whorl.index.FingerprintStream;
import java.io.IOException;
import java.util.function.Consumer;

/**
 * Counts the bytes that the process writes for a new index, from the fill, through the background
 * work that follows, to closing it. The fill is a stream, so that its reads overlap.
 */
final class BytesWritten {
  private static final int KEYS_PER_CLOCK = 256;

  private BytesWritten() {}

  static void measure(Job job, Consumer<Figure> figures) throws IOException {
    ProcessUsage start;
    long keys;
    try (Rig rig = new Rig(job, figures)) {
      rig.checkAccess();
      // Creating an index calibrates its device, with writes that no key causes.
      start = ProcessUsage.now();
      keys = fill(rig.index(), job);
      rig.index().sync();
      Idle.await(job.idlePeriod());
      Answers.expectSample(rig.index(), 0, keys, n -> n);
    }
    ProcessUsage used = ProcessUsage.now().since(start);
    boolean capped = keys < job.keys();
    double bytesPerKey = (double) used.writtenBytes() / keys;
    figures.accept(new Figure("written", 1, Unit.BYTES_PER_KEY, bytesPerKey, capped));
    figures.accept(new Figure("fill time", 1, Unit.SECONDS, used.seconds(), capped));
    figures.accept(new Figure("fill CPU", 1, Unit.SECONDS, used.cpuSeconds(), capped));
    figures.accept(
        new Figure("fill done", 1, Unit.PERCENT_DONE, 100.0 * keys / job.keys(), capped));
  }

  /** Returns the number of keys added, which is short of the job's if the time cap was met. */
  private static long fill(IndexUnderTest index, Job job) {
    byte[] key = Keys.buffer(1);
    long start = System.nanoTime();
    long n = 0;
    try (IndexUnderTest.Session session = index.session();
        FingerprintStream stream =
            session.stream(
                (ticket, earlier) -> Answers.expect(ticket, earlier, IndexUnderTest.ABSENT))) {
      do {
        stream.submit(Keys.write(n, key), 0, n);
        n++;
      } while (n < job.keys()
          && (n % KEYS_PER_CLOCK != 0 || System.nanoTime() - start < job.capNanos()));
    }
    return n;
  }
}
