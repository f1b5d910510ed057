package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.adapter.Setup;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/**
 * One run of one subject, as it is handed to a JVM of its own.
 *
 * @param directory a folder that the job may fill
 * @param data the folder with the Linux tars, or empty if no workload needs them
 * @param keys how many keys the fill inserts
 * @param capacity how many there can be once the mix and the generated stream have added theirs
 * @param tarsRounds how often the stream of the tars is repeated
 * @param capNanos the time after which a phase that may be cut short is stopped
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
    int tarsRounds,
    int iterationMillis,
    long capNanos,
    String profiler) {
  private static final long IDLE_MILLIS = 300;

  /** Where the filled index lives. */
  Setup main() {
    return new Setup(Path.of(directory, "index"), capacity, memoryBytes, direct);
  }

  /** An index that is thrown away after a check, a warm-up or the tars. */
  Setup spare(long spareKeys) {
    return new Setup(Path.of(directory, "spare"), spareKeys, memoryBytes, direct);
  }

  IndexUnderTest open(Setup setup) throws IOException {
    return IndexSubject.named(subject).open(setup);
  }

  /** How long the process must be idle for its background work to count as ended. */
  Duration idlePeriod() {
    return Duration.ofMillis(Math.min(IDLE_MILLIS, 2L * iterationMillis));
  }

  /** The {@link System#nanoTime} that is so many iterations from now. */
  long deadline(int iterations) {
    return System.nanoTime() + 1_000_000L * iterationMillis * iterations;
  }
}
