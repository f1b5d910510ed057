import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * Runs each job once for each of its system calls and each error, under {@code fail-call}. All runs
 * share one JVM. The arguments are the scratch folder, a seed, the size of a sample or 0, a shard
 * such as {@code 2/8}, and jobs.
 */
final class Sweep {
  private static final Map<Integer, String> ERRORS =
      Map.of(5, "EIO", 28, "ENOSPC", 24, "EMFILE", 13, "EACCES");

  private record Fault(int call, int error) {}

  /** Work on the files in one folder. A wrong result is an {@link AssertionError}. */
  interface Job {
    /** Makes the files that every run starts from. */
    void prepare() throws IOException;

    /** Whether a copy of those files will do. If not, they are made anew for each run. */
    default boolean startsFromCopy() {
      return true;
    }

    /** Does the work, and returns whether all of it succeeded. */
    boolean run() throws IOException;

    /** Looks at what the last run left, while nothing fails. */
    void judge() throws IOException;
  }

  private final Path live;
  private final Path start;
  private final Path report;
  private final int shard;
  private final int shards;
  private List<String> calls = List.of();
  private int wrong;

  private Sweep(Path scratch, String shardOfAll) {
    shard = Integer.parseInt(shardOfAll.split("/")[0]);
    shards = Integer.parseInt(shardOfAll.split("/")[1]);
    live = scratch.resolve("live");
    start = scratch.resolve("start");
    report = scratch.resolve("report");
  }

  public static void main(String[] arguments) throws IOException {
    Sweep sweep = new Sweep(Path.of(arguments[0]), arguments[3]);
    for (String name : List.of(arguments).subList(4, arguments.length)) {
      sweep.sweep(name, new Random(Long.parseLong(arguments[1])), Integer.parseInt(arguments[2]));
    }
    System.exit(sweep.wrong == 0 ? 0 : 1);
  }

  static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new AssertionError(otherwise);
    }
  }

  private void sweep(String name, Random random, int sample) throws IOException {
    Job job = name.matches("cache|volume") ? new DeviceJob(name, live) : new CommandJob(name, live);
    prepare(job);
    Trees.replace(start, live);
    require(attempt(name, job, new Fault(0, 0)) && !calls.isEmpty(), name + " fails without a fault");
    int total = calls.size();
    List<Fault> faults = new ArrayList<>();
    for (int call = shard; call <= total; call += shards) {
      for (int error : ERRORS.keySet().stream().sorted().toList()) {
        faults.add(new Fault(call, error));
      }
    }
    if (sample > 0 && sample < faults.size()) {
      faults = sample(faults, sample, random);
    }
    int wrongBefore = wrong;
    int succeeded = 0;
    long startNanos = System.nanoTime();
    for (Fault fault : faults) {
      succeeded += attempt(name, job, fault) ? 1 : 0;
    }
    System.out.printf(
        "%s: %d calls, %d faults tried, %d survived, %d wrong, in %d s%n",
        name,
        total,
        faults.size(),
        succeeded,
        wrong - wrongBefore,
        (System.nanoTime() - startNanos) / 1_000_000_000);
  }

  private void prepare(Job job) throws IOException {
    Trees.delete(live);
    Files.createDirectories(live);
    job.prepare();
  }

  /** Takes one fault of each kind of call on each kind of file, then a second, and so on. */
  private List<Fault> sample(List<Fault> faults, int size, Random random) {
    Collections.shuffle(faults, random);
    Map<String, Integer> seen = new HashMap<>();
    Map<Fault, Integer> round = new HashMap<>();
    for (Fault fault : faults) {
      String kind = calls.get(fault.call - 1).replaceAll("[0-9a-f]{8,}|[0-9]+", "");
      round.put(fault, seen.merge(kind, 1, Integer::sum));
    }
    return faults.stream().sorted(Comparator.comparing(round::get)).limit(size).toList();
  }

  private boolean attempt(String name, Job job, Fault fault) throws IOException {
    if (job.startsFromCopy()) {
      Trees.replace(live, start);
    } else {
      prepare(job);
    }
    String failed = "";
    try {
      boolean succeeded;
      arm(fault);
      try {
        succeeded = job.run();
      } finally {
        arm(new Fault(0, 0));
        calls = Files.readAllLines(report);
        failed = 0 < fault.call && fault.call <= calls.size() ? calls.get(fault.call - 1) : "none";
      }
      job.judge();
      return succeeded;
    } catch (AssertionError | IOException | RuntimeException e) {
      wrong++;
      System.out.printf(
          "WRONG: %s, %s at call %d (%s): %s%n",
          name, ERRORS.getOrDefault(fault.error, "no error"), fault.call, failed, e);
      return false;
    }
  }

  private static void arm(Fault fault) {
    Files.isDirectory(Path.of("/fail-call/" + fault.call + "/" + fault.error));
  }
}
