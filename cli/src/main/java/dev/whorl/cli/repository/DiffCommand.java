package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.Change;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.SnapshotEntry;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code whorl diff}. */
@Command(
    description = "List what differs between two snapshots.",
    footer = {
      "%nA path is marked + if added, - if removed, M for other content, T for another type, and U for other metadata.",
      "%nExample:",
      "  whorl diff -r /mnt/backups 3fa9c2d1 latest"
    })
public final class DiffCommand extends RepositoryAction {
  @Parameters(
      index = "0",
      paramLabel = "FROM",
      description = "An id, a unique prefix of one, or 'latest'.")
  String fromName = "";

  @Parameters(index = "1", paramLabel = "TO", description = "The snapshot to compare it with.")
  String toName = "";

  private long added;
  private long removed;
  private long changed;

  @Override
  Exit perform(Environment environment, Output output) {
    try (Repository repository = open(environment)) {
      Snapshot from = SnapshotNames.find(repository, fromName, output);
      Snapshot to = SnapshotNames.find(repository, toName, output);
      output.json().put("from", from.id()).put("to", to.id()).array("changes");
      Outcome outcome = repository.diff(from, to, change -> print(change, output));
      outcome.problems().forEach(output::warn);
      output.line(
          Words.number(added)
              + " added, "
              + Words.number(removed)
              + " removed, "
              + Words.number(changed)
              + " changed"
              + (outcome.problemCount() > 0 ? " in what could be read." : "."));
      Problems.put(
          output.json().end().put("added", added).put("removed", removed).put("changed", changed),
          outcome);
      return Exit.of(outcome, Exit.FAILED);
    }
  }

  private void print(Change change, Output output) {
    output.stopIfUnread();
    switch (change.kind()) {
      case ADDED -> added++;
      case REMOVED -> removed++;
      default -> changed++;
    }
    char mark =
        switch (change.kind()) {
          case ADDED -> '+';
          case REMOVED -> '-';
          case TYPE -> 'T';
          case CONTENT -> 'M';
          case METADATA -> 'U';
        };
    SnapshotEntry entry = change.after().or(change::before).orElseThrow();
    String path = change.path().toString();
    output.line(mark + " " + path + (entry.type() == FileType.FOLDER ? "/" : ""));
    output
        .json()
        .object()
        .put("path", path)
        .put("change", Words.name(change.kind()))
        .put("type", Words.name(entry.type()))
        .end();
  }
}
