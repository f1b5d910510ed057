package dev.whorl.cli.repository;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Snapshot;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The options that narrow a command to some snapshots. */
final class SnapshotFilter {
  @Option(
      names = "--host",
      paramLabel = "HOST",
      order = 20,
      description = "Only snapshots of this host. Repeat it for any of several.")
  List<String> hosts = new ArrayList<>();

  @Option(
      names = "--tag",
      paramLabel = "TAG[,TAG]",
      order = 21,
      description =
          "Only those with all these tags; '' means untagged. Repeat it for any of several lists.")
  List<String> tagLists = new ArrayList<>();

  @Option(
      names = "--path",
      paramLabel = "PATH",
      order = 22,
      description = "Only those whose backup named this path. Repeat it for all of several.")
  List<Path> paths = new ArrayList<>();

  /** The tags in a list with commas between. */
  static Set<String> tagsIn(String list) {
    return Stream.of(list.split(",", -1)).filter(tag -> !tag.isEmpty()).collect(Collectors.toSet());
  }

  boolean isEmpty() {
    return hosts.isEmpty() && tagLists.isEmpty() && paths.isEmpty();
  }

  List<Snapshot> select(List<Snapshot> snapshots) {
    List<RawPath> absolute =
        paths.stream().map(path -> RawPath.of(path.toAbsolutePath().normalize())).toList();
    return snapshots.stream()
        .filter(snapshot -> hosts.isEmpty() || hosts.contains(snapshot.host()))
        .filter(
            snapshot ->
                tagLists.isEmpty()
                    || tagLists.stream().anyMatch(list -> has(snapshot, tagsIn(list))))
        .filter(snapshot -> absolute.isEmpty() || snapshot.absolutePaths().containsAll(absolute))
        .toList();
  }

  private static boolean has(Snapshot snapshot, Set<String> tags) {
    return tags.isEmpty() ? snapshot.tags().isEmpty() : snapshot.tags().containsAll(tags);
  }
}
