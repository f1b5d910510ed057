package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Idle;
import dev.whorl.bench.run.ProcessUsage;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Checks a subject, fills it once, and takes it through every workload but the crash. */
final class Trial {
  private final Rig rig;
  private final Job job;

  private Trial(Rig rig) {
    this.rig = rig;
    this.job = rig.job();
  }

  /** Leaves the index closed, in the job's folder. */
  static void run(Job job, Consumer<Figure> figures) throws IOException {
    Answers.check(IndexSubject.named(job.subject()), job.spare(0));
    long residentBefore = Footprint.residentBytes();
    long held = job.keys();
    try (Rig rig = new Rig(job, figures)) {
      Trial trial = new Trial(rig);
      rig.checkAccess();
      InsertBenchmark.measure(rig);
      trial.settle();
      rig.prime();
      trial.read();
      trial.reportMemory(residentBefore);
      held += trial.write();
      rig.index().sync();
    }
    double diskBytes = (double) Scratch.diskBytes(job.main().directory());
    figures.accept(new Figure("disk", 1, Unit.BYTES_PER_KEY, diskBytes / held));
  }

  /** Times the work that the fill has put off. */
  private void settle() throws IOException {
    ProcessUsage filled = ProcessUsage.now();
    rig.index().settle(job.idlePeriod());
    rig.reportTime("insert settle", job.fillThreads(), ProcessUsage.now().since(filled));
  }

  private void read() throws IOException {
    for (Workload workload : chosen(Workload.HIT, Workload.MISS)) {
      double alone = 0;
      for (int threads : job.threads()) {
        double rate = ReadBenchmark.measure(rig, workload, threads);
        if (threads == 1) {
          alone = rate;
        } else if (alone > 0) {
          rig.report(workload + " speed-up", threads, Unit.TIMES_AS_FAST, rate / alone);
        }
      }
      Probe.measure(rig, workload);
    }
    for (Workload workload : chosen(Workload.BATCH, Workload.REPEAT)) {
      ReadBenchmark.measure(rig, workload, 1);
      if (workload == Workload.BATCH) {
        Probe.measure(rig, workload);
      }
    }
  }

  /** Mapped peers are left out: their memory is their files. */
  private void reportMemory(long residentBefore) throws IOException {
    if (IndexSubject.named(job.subject()).mapped() && rig.index().statistics().isEmpty()) {
      return;
    }
    reportPerKey("resident memory", Footprint.residentBytes() - residentBefore);
    rig.index()
        .statistics()
        .ifPresent(
            statistics -> {
              reportPerKey("counted memory", statistics.memoryBytes());
              reportPerKey(
                  "counted over 64 MiB", statistics.memoryBytes() - Tier.FIXED_CACHE_BYTES);
            });
  }

  private void reportPerKey(String name, long bytes) {
    rig.report(name, 1, Unit.BYTES_PER_KEY, (double) Math.max(0, bytes) / job.keys());
  }

  /** Returns the number of keys added. */
  private long write() throws IOException {
    long added = 0;
    if (job.workloads().contains(Workload.MIX)) {
      for (int threads : job.threads()) {
        added += MixBenchmark.measure(rig, threads);
        Idle.await(job.idlePeriod());
      }
    }
    for (Workload workload : chosen(Workload.GENERATED, Workload.TARS)) {
      added += StreamBenchmark.measure(rig, workload);
    }
    return added;
  }

  private List<Workload> chosen(Workload... workloads) {
    return Stream.of(workloads).filter(job.workloads()::contains).toList();
  }
}
