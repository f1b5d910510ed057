package dev.whorl.bench.backup;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Versions of one input, which go into one repository in order.
 *
 * @param names files or folders in {@code folder}, oldest first
 */
record Series(Path folder, List<String> names) {
  /**
   * Backs up every version and the last again, restores that, checks it, and records what each step
   * took.
   */
  void measure(Tool tool, Path home, Recorder recorder) throws IOException {
    Files.createDirectory(home);
    Programs.run(tool.init(home));
    List<Cost> backups = new ArrayList<>();
    for (String name : names) {
      warm(folder.resolve(name));
      backups.add(Cost.of(tool.backup(home, name).directory(folder.toFile()), home));
    }
    long repositoryBytes = Scratch.diskBytes(Tool.repository(home));
    warm(folder.resolve(names.getLast()));
    Cost unchanged = Cost.of(tool.backup(home, names.getLast()).directory(folder.toFile()), home);

    Path target = home.resolve("restored");
    warm(Tool.repository(home));
    Cost restore = Cost.of(tool.restore(home, target), home);
    verify(folder.resolve(names.getLast()), target.resolve(names.getLast()));
    Scratch.delete(home);

    Map<String, String> parameters = Map.of("inputs", String.join(" ", names), "pageCache", "warm");
    recorder.add("first backup", tool, parameters, Unit.SECONDS, backups.getFirst().seconds());
    backups.stream()
        .skip(1)
        .mapToDouble(Cost::seconds)
        .average()
        .ifPresent(mean -> recorder.add("later backup", tool, parameters, Unit.SECONDS, mean));
    recorder.add("unchanged backup", tool, parameters, Unit.SECONDS, unchanged.seconds());
    recorder.add("restore", tool, parameters, Unit.SECONDS, restore.seconds());
    recorder.add(
        "repository", tool, parameters, Unit.MEBIBYTES, repositoryBytes / (double) (1 << 20));
    recorder.add(
        "backup memory",
        tool,
        parameters,
        Unit.MEBIBYTES,
        backups.stream()
            .mapToDouble(Cost::peakMebibytes)
            .reduce(unchanged.peakMebibytes(), Math::max));
    recorder.add("restore memory", tool, parameters, Unit.MEBIBYTES, restore.peakMebibytes());
  }

  /** Reads every file into the page cache. */
  private static void warm(Path input) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocateDirect(1 << 20);
    try (Stream<Path> paths = Files.walk(input)) {
      for (Path file :
          paths.filter(path -> Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)).toList()) {
        try (FileChannel channel = FileChannel.open(file)) {
          while (channel.read(buffer) > 0) {
            buffer.clear();
          }
        }
      }
    }
  }

  private static void verify(Path original, Path restored) throws IOException {
    if (Files.isDirectory(original)) {
      Programs.run("diff", "-rq", "--no-dereference", original.toString(), restored.toString());
    } else {
      Programs.run("cmp", original.toString(), restored.toString());
    }
  }
}
