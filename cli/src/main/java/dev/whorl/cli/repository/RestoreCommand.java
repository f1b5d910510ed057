package dev.whorl.cli.repository;

import dev.whorl.cli.command.Choices;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RestoreOptions;
import dev.whorl.pipeline.RestoreOptions.Overwrite;
import dev.whorl.pipeline.RestoreResult;
import dev.whorl.pipeline.RestoreResult.Privilege;
import dev.whorl.pipeline.Snapshot;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl restore}. */
@Command(
    description = "Write a snapshot's files into a folder, checking every chunk.",
    footer = {"%nExample:", "  whorl restore -r /mnt/backups latest --target /tmp/restored"})
public final class RestoreCommand extends ParallelAction {
  @Parameters(paramLabel = "SNAPSHOT", description = "An id, a unique prefix of one, or 'latest'.")
  String name = "";

  @Option(
      names = {"-t", "--target"},
      paramLabel = "DIR",
      required = true,
      description = "Where to write.")
  String target = "";

  @Option(
      names = {"-i", "--include"},
      paramLabel = "PATTERN",
      description = "Restore only what matches. May be repeated.")
  List<String> includes = new ArrayList<>();

  @Option(
      names = {"-e", "--exclude"},
      paramLabel = "PATTERN",
      description = "Leave out what matches. May be repeated.")
  List<String> excludes = new ArrayList<>();

  @Option(
      names = "--overwrite",
      paramLabel = "WHICH",
      description =
          "Which existing files to replace: always (the default), if-changed, if-newer or never.")
  String overwrite = "always";

  @Mixin MemoryOption memory = new MemoryOption();

  @Override
  Exit perform(Environment environment, Output output) {
    if (target.isEmpty()) {
      throw Failure.usage("--target is empty", "Name a folder, or . for this one.");
    }
    RestoreOptions quiet =
        options().withProblemListener(output::warn).withWarningListener(output::warning);
    long startNanos = System.nanoTime();
    try (Repository repository = open(environment)) {
      Snapshot snapshot = SnapshotNames.find(repository, name, output);
      RestoreOptions options =
          output.progress("Restoring").map(quiet::withProgressListener).orElse(quiet);
      RestoreResult result =
          Failure.checking(() -> repository.restore(snapshot, RawPath.of(target), options));

      output.line(
          "Restored snapshot "
              + shortId(snapshot.id())
              + " to "
              + target
              + ": "
              + Words.count(result.files(), "file")
              + ", "
              + Words.size(result.bytes())
              + " in "
              + Words.since(startNanos)
              + ".");
      if (result.skipped() > 0) {
        output.line("Kept " + Words.count(result.skipped(), "existing file") + ".");
      }
      noteLackOfRoot(result, output);
      if (result.problemCount() > 0) {
        output.line(
            "The restore is incomplete: " + Words.count(result.problemCount(), "problem") + ".");
      }
      output
          .json()
          .put("snapshot", snapshot.id())
          .put("files", result.files())
          .put("folders", result.folders())
          .put("bytes", result.bytes())
          .put("skipped", result.skipped())
          .put(
              "fragmentationRate",
              BigDecimal.valueOf(Math.round(result.fragmentationRate() * 1000), 3))
          .put("ownersNotSet", result.lacking(Privilege.OWNER))
          .put("deviceNodesNotMade", result.lacking(Privilege.DEVICE_NODE))
          .put("attributesNotSet", result.lacking(Privilege.ATTRIBUTE));
      Problems.put(output.json(), result);
      return Exit.of(result, Exit.FAILED);
    }
  }

  private RestoreOptions options() {
    Overwrite which = Choices.parse("--overwrite", overwrite, Overwrite.values());
    try {
      return RestoreOptions.defaults()
          .withOverwrite(which)
          .withMemoryBytes(memory.bytes())
          .withIncludes(includes.stream().map(RawPath::of).toList())
          .withExcludes(excludes.stream().map(RawPath::of).toList());
    } catch (IllegalArgumentException e) {
      throw Failure.usage(String.valueOf(e.getMessage()), "");
    }
  }

  private static void noteLackOfRoot(RestoreResult result, Output output) {
    List<String> parts = new ArrayList<>();
    for (Privilege privilege : Privilege.values()) {
      long count = result.lacking(privilege);
      if (count > 0) {
        parts.add(
            switch (privilege) {
              case OWNER -> "set the owner of " + Words.count(count, "file");
              case DEVICE_NODE -> "make " + Words.count(count, "device node");
              case ATTRIBUTE -> "set privileged attributes of " + Words.count(count, "file");
            });
      }
    }
    if (!parts.isEmpty()) {
      output.warn("without root, could not " + String.join(", nor ", parts));
    }
  }
}
