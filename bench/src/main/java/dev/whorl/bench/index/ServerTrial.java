package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.run.Idle;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;

/** Checks a subject, loads it once, and takes it through the workloads of a server. */
final class ServerTrial {
  private static final String BATCH = Workload.BATCH.toString();
  private static final String BATCH_WITHOUT_IO_URING = BATCH + " no-uring";

  private final Rig rig;
  private final Job job;

  private ServerTrial(Rig rig) {
    this.rig = rig;
    this.job = rig.job();
  }

  static void run(Job job, Consumer<Figure> figures) throws IOException {
    Answers.check(IndexSubject.named(job.subject()), job.spare(0));
    try (Rig rig = new Rig(job, figures)) {
      rig.checkAccess();
      rig.takeNumbers(job.keys());
      LongestCalls.measure(rig, BulkChange.load(job.keys()));
      ServerTrial trial = new ServerTrial(rig);
      trial.read();
      trial.insertDurably();
      trial.change();
    }
  }

  /** Measures batches on the index that a trial has loaded, in a JVM that has io_uring off. */
  static void batchWithoutIoUring(Job job, Consumer<Figure> figures) throws IOException {
    try (Rig rig = new Rig(job, figures)) {
      rig.index().settle(job.idlePeriod());
      rig.prime();
      ServerBenchmark.measure(rig, Workload.BATCH, 1, List.of(BATCH_WITHOUT_IO_URING));
    }
  }

  private void read() throws IOException {
    if (has(Workload.HIT) || has(Workload.BATCH) || has(Workload.DURABLE_MIX)) {
      rig.prime();
    }
    if (has(Workload.HIT)) {
      for (int threads : job.threads()) {
        serve(Workload.HIT, threads);
      }
    }
    if (has(Workload.BATCH)) {
      batch();
    }
  }

  /** Only our stores on a device have two ways to read. The others' one figure stands for both. */
  private void batch() throws IOException {
    IndexSubject subject = IndexSubject.named(job.subject());
    if (subject.role() != Role.OURS || subject.mapped()) {
      ServerBenchmark.measure(rig, Workload.BATCH, 1, List.of(BATCH, BATCH_WITHOUT_IO_URING));
      return;
    }
    serve(Workload.BATCH, 1);
    rig.lendTo(Worker.Task.BATCH_WITHOUT_IO_URING);
    rig.index().settle(job.idlePeriod());
    if (has(Workload.DURABLE_MIX)) {
      rig.prime();
    }
  }

  private void insertDurably() throws IOException {
    if (has(Workload.DURABLE)) {
      for (int threads : job.threads()) {
        serve(Workload.DURABLE, threads);
      }
    }
    if (has(Workload.DURABLE_MIX)) {
      serve(Workload.DURABLE_MIX, job.threads().getLast());
    }
  }

  private void serve(Workload workload, int threads) throws IOException {
    ServerBenchmark.measure(rig, workload, threads, List.of(workload.toString()));
  }

  /** Overwriting comes first, so that both changes begin with all the keys. */
  private void change() throws IOException {
    Idle.await(job.idlePeriod());
    LongUnaryOperator values = n -> n;
    if (has(Workload.OVERWRITE)) {
      BulkChange overwrite = BulkChange.overwrite(job.keys(), values);
      long done = LongestCalls.measure(rig, overwrite);
      values = n -> overwrite.value(n, done);
    }
    if (has(Workload.REMOVE)) {
      LongestCalls.measure(rig, BulkChange.remove(job.keys(), values));
    }
  }

  private boolean has(Workload workload) {
    return job.workloads().contains(workload);
  }
}
