package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.RepairResult;
import dev.whorl.pipeline.Repository;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code whorl repair}. */
@Command(
    description = "Mend what can be mended, drop what is lost, and rebuild the index.",
    footer = {"%nExample:", "  whorl repair -r /mnt/backups"})
public final class RepairCommand extends ParallelAction {
  @Option(
      names = "--drop-lost-files",
      description =
          "Replace each snapshot that has lost files by one without them. No backup can then bring them back.")
  boolean dropLostFiles;

  @Override
  Exit perform(Environment environment, Output output) {
    RepairResult result;
    try (Repository repository = open(environment)) {
      RepairOptions quiet =
          RepairOptions.defaults()
              .withDropLostFiles(dropLostFiles)
              .withProblemListener(output::warn);
      result =
          repository.repair(
              output.progress("Repairing").map(quiet::withProgressListener).orElse(quiet));
    }
    print(result, output);
    output
        .json()
        .put("filesMended", result.filesMended())
        .put("containersDropped", result.containersDropped())
        .put("droppedSnapshots", result.droppedSnapshots())
        .put("rewrittenSnapshots", result.rewrittenSnapshots())
        .put("damagedSnapshots", result.damagedSnapshots());
    Json json = output.json().array("replacements");
    result.replacements().forEach((old, id) -> json.object().put("old", old).put("new", id).end());
    json.end();
    Problems.put(output.json(), result);
    return Exit.DONE;
  }

  private static void print(RepairResult result, Output output) {
    output.line(
        result.problemCount() == 0
            ? "Found no damage."
            : "Mended "
                + Words.count(result.filesMended(), "file")
                + " from a second copy, and dropped "
                + Words.count(result.containersDropped(), "damaged container")
                + ".");
    for (String id : result.droppedSnapshots()) {
      String replacement = result.replacements().get(id);
      output.line(
          "Snapshot "
              + shortId(id)
              + (replacement == null
                  ? " was damaged, and is gone."
                  : " is now " + shortId(replacement) + ", without its lost files."));
    }
    result
        .damagedSnapshots()
        .forEach(id -> output.line("Snapshot " + shortId(id) + " still lacks files."));
    boolean readAll =
        result.problems().stream().noneMatch(problem -> problem.kind() == Problem.Kind.UNREADABLE);
    if (!readAll) {
      output.warning(
          "not all of the repository could be read: remove the cause and repair it again");
    }
    if (result.damagedSnapshots().isEmpty() && readAll) {
      output.line("Every snapshot in the repository can be restored whole.");
    } else if (!result.damagedSnapshots().isEmpty()) {
      output.line(
          "A backup of the same data mends them. If that data is gone, 'whorl repair --drop-lost-files' gives those files up.");
    }
  }
}
