package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.adapter.Setup;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * One run of one subject, as it is handed to a JVM of its own.
 *
 * @param directory a folder that the job may fill
 * @param data the folder with the Linux tars, or empty if no workload needs them
 * @param keys how many keys the fill inserts
 * @param capacity how many there can be once the mix and the streams have added theirs
 * @param profiler a JMH profiler, or empty
 */
record Job(
    String subject,
    String directory,
    String data,
    long keys,
    long capacity,
    long memoryBytes,
    boolean direct,
    Set<Workload> workloads,
    List<Integer> threads,
    int fillThreads,
    int streamLength,
    int iterationMillis,
    String profiler) {

  /** Where the filled index lives. */
  Setup main() {
    return new Setup(Path.of(directory, "index"), capacity, memoryBytes, direct);
  }

  /** A small index that is thrown away after a check or a warm-up. */
  Setup spare(long spareKeys) {
    return new Setup(Path.of(directory, "spare"), spareKeys, memoryBytes, direct);
  }

  IndexUnderTest open(Setup setup) throws IOException {
    return IndexSubject.named(subject).open(setup);
  }

  /** The {@link System#nanoTime} that is so many iterations from now. */
  long deadline(int iterations) {
    return System.nanoTime() + 1_000_000L * iterationMillis * iterations;
  }
}
