package dev.whorl.bench.backup;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/**
 * Versions of one input, which go into one repository in order.
 *
 * @param names files or folders in {@code folder}, oldest first
 * @param unchanged whether to back up the last a second time
 */
record Series(Path folder, List<String> names, boolean unchanged) {
  /**
   * Backs up every version, restores the last, checks it, and records what each step took. The
   * restored files stay in {@code scratch}, emptied.
   */
  void measure(Tool tool, Path scratch, Recorder recorder) throws IOException {
    Path home = Files.createDirectory(scratch.resolve(tool.name()));
    Programs.run(tool.init(home));
    List<Cost> backups = new ArrayList<>();
    for (String name : names) {
      backups.add(backUp(tool, home, name));
    }
    long repositoryBytes = Scratch.diskBytes(Tool.repository(home));
    if (unchanged) {
      backups.add(backUp(tool, home, names.getLast()));
    }

    Path target = Files.createTempDirectory(scratch, "restored-").resolve("target");
    ProcessBuilder restoring = tool.restore(home, target);
    warm(Tool.repository(home));
    Cost restore = Cost.of(restoring, home);
    verify(folder.resolve(names.getLast()), target.resolve(names.getLast()));
    empty(target);
    Scratch.delete(home);

    Map<String, String> parameters = Map.of("inputs", String.join(" ", names), "pageCache", "warm");
    Map<String, List<Cost>> steps = new LinkedHashMap<>();
    steps.put("first backup", backups.subList(0, 1));
    steps.put("later backup", backups.subList(1, names.size()));
    steps.put("unchanged backup", backups.subList(names.size(), backups.size()));
    steps.put("restore", List.of(restore));
    steps.values().removeIf(List::isEmpty);
    steps.forEach(
        (step, costs) -> {
          recorder.add(step, tool, parameters, Unit.SECONDS, mean(costs, Cost::seconds));
          recorder.add(
              step + " CPU", tool, parameters, Unit.SECONDS, mean(costs, Cost::cpuSeconds));
        });
    recorder.add(
        "repository", tool, parameters, Unit.MEBIBYTES, repositoryBytes / (double) (1 << 20));
    recorder.add(
        "backup memory",
        tool,
        parameters,
        Unit.MEBIBYTES,
        backups.stream().mapToDouble(Cost::peakMebibytes).max().orElseThrow());
    recorder.add("restore memory", tool, parameters, Unit.MEBIBYTES, restore.peakMebibytes());
  }

  private static double mean(List<Cost> costs, ToDoubleFunction<Cost> figure) {
    return costs.stream().mapToDouble(figure).average().orElseThrow();
  }

  private Cost backUp(Tool tool, Path home, String name) throws IOException {
    warm(folder.resolve(name));
    return Cost.of(tool.backup(home, name).directory(folder.toFile()), home);
  }

  /**
   * Reads every file into the page cache. Borg drops from it what it has read, so this is needed
   * before every command, and often waits for the disk: hence the many readers.
   */
  static void warm(Path input) throws IOException {
    // On small files cksum takes a third of the time that cat does.
    eachFile(input, "-type f -print0 | xargs -0r -P16 -n1000 cksum >/dev/null");
  }

  /**
   * Frees the space and page cache of restored files, but not their inodes. For minutes after a
   * deletion, ext4 without a journal steps over each freed inode whenever it creates a file, which
   * would slow the next tool's restore.
   */
  static void empty(Path restored) throws IOException {
    eachFile(restored, "-type f -writable -print0 | xargs -0r -P4 -n2000 truncate --size=0");
  }

  private static void eachFile(Path root, String pipeline) throws IOException {
    Programs.run(
        "bash",
        "-o",
        "pipefail",
        "-c",
        "find \"$0\" " + pipeline,
        root.toAbsolutePath().toString());
  }

  static void verify(Path original, Path restored) throws IOException {
    if (Files.isDirectory(original)) {
      // Many readers fetch it faster than diff would.
      warm(original);
      Programs.run("diff", "-rq", "--no-dereference", original.toString(), restored.toString());
    } else {
      Programs.run("cmp", original.toString(), restored.toString());
    }
  }
}
