package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.NoRepositoryException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl backup}. */
@Command(
    description = "Save files and folders, or standard input, as a new snapshot.",
    footer = {
      "%nExample:",
      "  whorl backup -r /mnt/backups --init photos notes.txt",
      "  pg_dump shop | whorl backup -r /mnt/backups --stdin --stdin-name shop.sql"
    })
public final class BackupCommand extends RepositoryAction {
  @Parameters(paramLabel = "PATH", description = "What to save. Stored as given, less a leading /.")
  List<String> paths = new ArrayList<>();

  @Option(names = "--init", description = "Create the repository if there is none.")
  boolean init;

  @Option(names = "--stdin", description = "Save standard input as one file.")
  boolean stdin;

  @Option(
      names = "--stdin-name",
      paramLabel = "NAME",
      description = "That file's name. Default: stdin.")
  @Nullable String stdinName;

  @Override
  protected Exit run(Environment environment, Output output) {
    checkSource();
    long startNanos = System.nanoTime();
    BackupResult result;
    try (Repository repository = openOrCreate(environment, output)) {
      BackupOptions quiet = BackupOptions.defaults().withProblemListener(output::warn);
      BackupOptions options =
          output.progress("Saving").map(quiet::withProgressListener).orElse(quiet);
      result =
          stdin
              ? saveStream(repository, environment.in(), options)
              : repository.backup(paths.stream().map(RawPath::of).toList(), options);
    }
    print(result, Words.since(startNanos), output);
    return Exit.of(result, Exit.INCOMPLETE);
  }

  private void checkSource() {
    if (stdin && !paths.isEmpty()) {
      throw Failure.usage(
          "--stdin cannot be combined with paths", "Back them up one after the other.");
    }
    if (!stdin && stdinName != null) {
      throw Failure.usage("--stdin-name needs --stdin", "");
    }
    if (!stdin && paths.isEmpty()) {
      throw Failure.usage("there is nothing to back up", "Name a file or folder, or give --stdin.");
    }
  }

  private Repository openOrCreate(Environment environment, Output output) {
    try {
      return open(environment);
    } catch (NoRepositoryException e) {
      if (!init) {
        throw e;
      }
      paths.forEach(BackupCommand::checkExists);
      return create(environment, output);
    }
  }

  /** A backup refuses a missing path too, but by then a repository would have been made for it. */
  private static void checkExists(String path) {
    if (path.isEmpty()) {
      throw new StorageException("cannot back up an empty path");
    }
    if (Files.notExists(Path.of(path), LinkOption.NOFOLLOW_LINKS)) {
      throw new StorageException(
          "cannot back up " + RawPath.of(path) + ": No such file or directory");
    }
  }

  private BackupResult saveStream(Repository repository, InputStream in, BackupOptions options) {
    try {
      return repository.backup(
          in, RawPath.of(Objects.requireNonNullElse(stdinName, "stdin")), options);
    } catch (IllegalArgumentException e) {
      throw Failure.usage("--stdin-name: " + e.getMessage(), "Give a name such as shop.sql.");
    }
  }

  private static void print(BackupResult result, String elapsed, Output output) {
    Snapshot snapshot = result.snapshot();
    output.line(
        "Saved snapshot "
            + shortId(snapshot.id())
            + ": "
            + Words.count(snapshot.files(), "file")
            + " and "
            + Words.count(snapshot.folders(), "folder")
            + ".");
    output.line(
        "Read "
            + Words.size(result.bytesRead())
            + " in "
            + elapsed
            + ", and added "
            + Words.size(result.bytesAdded())
            + " to the repository.");
    if (result.problemCount() > 0) {
      output.line(
          "The snapshot is incomplete: " + Words.count(result.problemCount(), "problem") + ".");
    }
    output
        .json()
        .put("snapshot", snapshot.id())
        .put("files", snapshot.files())
        .put("folders", snapshot.folders())
        .put("bytesRead", result.bytesRead())
        .put("bytesAdded", result.bytesAdded());
    Problems.put(output.json(), result);
  }
}
