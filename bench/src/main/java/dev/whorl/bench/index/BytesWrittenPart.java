package dev.whorl.bench.index;

import static dev.whorl.bench.index.IndexParts.require;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The bytes written for a new key, as an index outgrows its memory budget many times over. */
final class BytesWrittenPart implements Part {
  private static final int INDEX_BYTES_PER_KEY = 52;
  private static final int MIN_BUDGET_KIB = 256;

  private final IndexParts options;

  BytesWrittenPart(IndexParts options) {
    this.options = options;
  }

  @Override
  public void prepare() throws IOException {
    require(options.budgetKib >= MIN_BUDGET_KIB, "--budget-kib must be at least " + MIN_BUDGET_KIB);
    require(
        Collections.min(options.multiples) > 0 && options.iterationMillis > 0,
        "--multiples and --iteration-millis must be at least 1");
    for (IndexSubject subject : subjects()) {
      require(!subject.mapped(), subject.name() + " is mapped, and its writes cannot be counted");
    }
    options.provide(subjects());
  }

  /** The count does not depend on the device, and on a disk the reads would take far longer. */
  @Override
  public Path defaultDirectory() {
    return options.tmpfs;
  }

  @Override
  public int defaultRuns() {
    return 1;
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    for (int multiple : options.multiples) {
      for (IndexSubject subject : Part.inTurn(subjects(), run)) {
        try (Scratch home = new Scratch(scratch)) {
          Job job = job(subject, multiple, home.path());
          Map<String, String> parameters =
              Map.of(
                  "keys", String.valueOf(job.keys()),
                  "budgetKiB", String.valueOf(options.budgetKib),
                  "timesBudget", String.valueOf(multiple),
                  "direct", String.valueOf(job.direct()));
          options.run(
              job,
              Worker.Task.BYTES_WRITTEN,
              figure -> figure.addTo(recorder, subject, parameters));
        } finally {
          recorder.save();
        }
      }
    }
  }

  private Job job(IndexSubject subject, int multiple, Path home) throws IOException {
    long budgetBytes = (long) options.budgetKib << 10;
    long keys = multiple * budgetBytes / INDEX_BYTES_PER_KEY;
    return new Job(
        subject.name(),
        home.toString(),
        /* data= */ "",
        keys,
        /* capacity= */ keys,
        budgetBytes,
        /* direct= */ !Files.getFileStore(home).type().equals("tmpfs"),
        /* workloads= */ Set.of(),
        /* threads= */ List.of(1),
        /* fillThreads= */ 1,
        /* streamLength= */ 0,
        /* tarsRounds= */ 0,
        options.iterationMillis,
        options.capNanos(subject, keys),
        options.profiler);
  }

  private List<IndexSubject> subjects() {
    return options.subjects(
        Stream.of("whorl-ssd", "whorl-hdd", "0.1.0-ssd", "0.1.0-hdd")
            .map(IndexSubject::named)
            .toList());
  }
}
