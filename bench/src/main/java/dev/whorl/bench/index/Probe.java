package dev.whorl.bench.index;

import dev.whorl.bench.result.Unit;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/**
 * Takes what a rate does not show: latency, allocation and device reads. It makes a pass of its own
 * on one thread, after JMH has warmed the code, so that the clock does not slow the rate.
 */
final class Probe {
  private Probe() {}

  /** Has room for an hour in nanoseconds, so that recording never allocates. */
  static Histogram histogram() {
    return new Histogram(TimeUnit.HOURS.toNanos(1), 2);
  }

  /** Probes {@code hit}, {@code miss} or {@code batch}. The latency is that of a whole call. */
  static void measure(Rig rig, Workload workload) {
    try (Asker asker = new Asker(rig, "probe " + workload)) {
      Runnable call =
          switch (workload) {
            case HIT -> asker::hit;
            case MISS -> asker::miss;
            case BATCH -> asker::batch;
            default -> throw new IllegalArgumentException(workload + " is not a lookup");
          };
      Histogram nanos = histogram();
      time(call, nanos, rig.job().deadline(1) - rig.job().iterationMillis() * 750_000L);
      nanos.reset();
      OptionalLong reads = rig.deviceReads();
      long before = Footprint.allocatedBytes();
      time(call, nanos, rig.job().deadline(1));
      long allocated = Footprint.allocatedBytes() - before;
      double keys = (double) nanos.getTotalCount() * (workload == Workload.BATCH ? Asker.BATCH : 1);
      rig.reportLatency(workload.toString(), 1, nanos);
      rig.report(workload + " allocation", 1, Unit.BYTES_PER_OP, allocated / keys);
      if (reads.isPresent()) {
        long made = rig.deviceReads().orElseThrow() - reads.getAsLong();
        rig.report(workload + " reads", 1, Unit.READS_PER_OP, made / keys);
      }
    }
  }

  private static void time(Runnable call, Histogram nanos, long deadline) {
    long end;
    do {
      long start = System.nanoTime();
      call.run();
      end = System.nanoTime();
      nanos.recordValue(end - start);
    } while (end - deadline < 0);
  }
}
