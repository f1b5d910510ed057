package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code whorl snapshots}. */
@Command(
    description = "List the snapshots, oldest first.",
    footer = {
      "%nExample:",
      "  whorl snapshots -r /mnt/backups",
      "  whorl snapshots -r /mnt/backups --host laptop --tag nightly"
    })
public final class SnapshotsCommand extends RepositoryAction {
  @Mixin SnapshotFilter filter = new SnapshotFilter();

  @Override
  Exit perform(Environment environment, Output output) {
    List<Problem> problems = new ArrayList<>();
    List<Snapshot> snapshots;
    try (Repository repository = open(environment)) {
      snapshots = filter.select(repository.snapshots(problems::add));
    }
    problems.forEach(output::warn);
    printTable(snapshots, output);
    Json json = output.json().array("snapshots");
    for (Snapshot snapshot : snapshots) {
      json.object()
          .put("id", snapshot.id())
          .put("time", snapshot.time().toString())
          .put("host", snapshot.host())
          .put("paths", snapshot.paths())
          .put("absolutePaths", snapshot.absolutePaths())
          .put("tags", snapshot.tags())
          .put("files", snapshot.files())
          .put("folders", snapshot.folders())
          .put("bytes", snapshot.bytes())
          .end();
    }
    Problems.put(json.end(), problems.size(), problems);
    return Problems.exit(problems);
  }

  private void printTable(List<Snapshot> snapshots, Output output) {
    if (snapshots.isEmpty()) {
      output.line(filter.isEmpty() ? "No snapshots." : "No snapshot matches.");
      return;
    }
    int hostWidth =
        snapshots.stream().mapToInt(snapshot -> snapshot.host().length()).reduce(4, Math::max);
    int tagsWidth =
        snapshots.stream()
            .mapToInt(snapshot -> String.join(",", snapshot.tags()).length())
            .reduce(4, Math::max);
    String row = "%-8s  %-19s  %-" + hostWidth + "s  %-" + tagsWidth + "s  %10s  %10s  %s";
    output.line(row.formatted("ID", "Time", "Host", "Tags", "Files", "Size", "Paths"));
    for (Snapshot snapshot : snapshots) {
      output.line(
          row.formatted(
              shortId(snapshot.id()),
              Words.time(snapshot.time()),
              snapshot.host(),
              String.join(",", snapshot.tags()),
              Words.number(snapshot.files()),
              Words.size(snapshot.bytes()),
              snapshot.paths().stream().map(RawPath::toString).collect(Collectors.joining(", "))));
    }
  }
}
