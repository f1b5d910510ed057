package dev.whorl.cli.repository;

import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.FileListener;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Snapshot;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What {@code whorl backup} prints. */
final class BackupReport implements FileListener {
  private final Output output;
  private final boolean dryRun;
  private final long startNanos = System.nanoTime();
  private boolean listing;

  BackupReport(Output output, boolean dryRun) {
    this.output = output;
    this.dryRun = dryRun;
  }

  @Override
  public void onFile(RawPath path, Verdict verdict) {
    if (!listing) {
      output.json().array("entries");
      listing = true;
    }
    String word = Words.name(verdict);
    output.line(word + " ".repeat(Math.max(1, 11 - word.length())) + path);
    output.json().object().put("path", path.toString()).put("verdict", word).end();
    if (dryRun) {
      output.stopIfUnread();
    }
  }

  void print(BackupResult result, List<RawPath> watchedPatterns) {
    Set<RawPath> unmatched = new HashSet<>(result.unmatchedExcludes());
    for (RawPath pattern : watchedPatterns) {
      if (unmatched.remove(pattern)) {
        output.note(
            "Nothing matched the pattern '"
                + pattern
                + (BackupSelection.isUtf8(pattern) ? "'." : "', which is not UTF-8."));
      }
    }
    printLines(result);
    Json json = listing ? output.json().end() : output.json();
    if (!dryRun) {
      json.put("snapshot", result.snapshot().id());
    }
    result.parent().ifPresent(id -> json.put("parent", id));
    json.put("dryRun", dryRun)
        .put("files", result.snapshot().files())
        .put("folders", result.snapshot().folders())
        .put("newFiles", result.newFiles())
        .put("changedFiles", result.changedFiles())
        .put("unchangedFiles", result.unchangedFiles())
        .put("bytesRead", result.bytesRead())
        .put("bytesAdded", result.bytesAdded())
        .put("hintsTried", result.hintsTried())
        .put("hintsTaken", result.hintsTaken())
        .put("bytesSkipped", result.bytesSkipped());
    Problems.put(json, result);
  }

  private void printLines(BackupResult result) {
    Snapshot snapshot = result.snapshot();
    output.line(
        (dryRun
                ? "Would save "
                : "Saved snapshot " + RepositoryAction.shortId(snapshot.id()) + ": ")
            + Words.count(snapshot.files(), "file")
            + " and "
            + Words.count(snapshot.folders(), "folder")
            + ".");
    result
        .parent()
        .ifPresent(
            id ->
                output.line(
                    "Since snapshot "
                        + RepositoryAction.shortId(id)
                        + ": "
                        + Words.number(result.newFiles())
                        + " new, "
                        + Words.number(result.changedFiles())
                        + " changed, "
                        + Words.number(result.unchangedFiles())
                        + " unchanged."));
    output.line(
        "Read "
            + Words.size(result.bytesRead())
            + " in "
            + Words.since(startNanos)
            + (dryRun ? ", and would add " : ", and added ")
            + Words.size(result.bytesAdded())
            + " to the repository.");
    if (result.problemCount() > 0) {
      output.line(
          "The snapshot "
              + (dryRun ? "would be" : "is")
              + " incomplete: "
              + Words.count(result.problemCount(), "problem")
              + ".");
    }
  }
}
