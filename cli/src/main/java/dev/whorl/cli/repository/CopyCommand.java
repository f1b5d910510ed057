package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.CopyResult;
import dev.whorl.pipeline.NoRepositoryException;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.ProgressListener;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryOptions;
import dev.whorl.pipeline.Snapshot;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl copy}. */
@Command(
    description = "Send snapshots to another repository, which gets only what it lacks.",
    footer = {
      "%nExample:",
      "  whorl copy -r /mnt/backups --to s3://offsite/backups --init",
      "  whorl copy -r s3://offsite/backups --to /mnt/backups latest"
    })
public final class CopyCommand extends ParallelAction {
  @Parameters(
      paramLabel = "SNAPSHOT",
      description = "An id, a unique prefix of one, or 'latest'. Default: all.")
  List<String> names = new ArrayList<>();

  @Option(
      names = "--to",
      paramLabel = "REPO",
      required = true,
      order = -1,
      description = "The target.")
  String target = "";

  @Option(names = "--init", order = 1, description = "Create the target if there is none.")
  boolean init;

  @Option(
      names = "--to-password-file",
      paramLabel = "FILE",
      order = 2,
      description =
          "The target's password. Default: $WHORL_TO_PASSWORD_FILE, $WHORL_TO_PASSWORD, the source's, or a prompt.")
  @Nullable Path targetPasswordFile;

  @Option(
      names = "--to-index-dir",
      paramLabel = "DIR",
      order = 3,
      description = "Keep the target's index here.")
  @Nullable Path targetIndexDirectory;

  @Mixin SnapshotFilter filter = new SnapshotFilter();

  @Override
  Exit perform(Environment environment, Output output) {
    if (target.isEmpty()) {
      throw Failure.usage("--to is empty", "Name a folder or a bucket.");
    }
    if (!names.isEmpty() && !filter.isEmpty()) {
      throw Failure.usage("snapshots cannot be named together with --host, --tag or --path", "");
    }
    List<Problem> problems = new ArrayList<>();
    try (Repository source = open(environment)) {
      List<Snapshot> chosen =
          names.isEmpty()
              ? filter.select(source.snapshots(problems::add))
              : named(source, problems, output);
      problems.forEach(output::warn);
      try (Repository other = openTarget(environment, output)) {
        ProgressListener progress = output.progress("Copying").orElse(_ -> {});
        List<CopyResult> results =
            source.copy(
                chosen,
                other,
                progress,
                problem -> {
                  problems.add(problem);
                  output.warn(problem);
                });
        if (results.isEmpty() && problems.isEmpty()) {
          output.line("No snapshots.");
        }
        print(results, output);
      }
    }
    Problems.put(output.json(), problems.size(), problems);
    return Problems.exit(problems);
  }

  private List<Snapshot> named(Repository source, List<Problem> problems, Output output) {
    List<Snapshot> found = new ArrayList<>();
    for (String name : names) {
      try {
        found.add(SnapshotNames.find(source, name, output));
      } catch (DamagedException e) {
        problems.add(Problems.of(e));
      }
    }
    return found;
  }

  private Repository openTarget(Environment environment, Output output) {
    RepositoryOptions options = commonOptions(environment);
    Door door =
        new Door(
            environment,
            target,
            targetIndexDirectory == null
                ? options
                : options.withIndexDirectory(targetIndexDirectory),
            new Door.Key("--to-password-file", targetPasswordFile, "WHORL_TO_PASSWORD", false));
    door.suggestPasswordOf(door(environment));
    try {
      return door.open();
    } catch (NoRepositoryException e) {
      if (init) {
        return door.create(output);
      }
      throw new Failure(
          Exit.NO_REPOSITORY, String.valueOf(e.getMessage()), "Check --to, or add --init.");
    }
  }

  private static void print(List<CopyResult> results, Output output) {
    Json json = output.json().array("snapshots");
    for (CopyResult result : results) {
      String from = shortId(result.source().id());
      String to = shortId(result.snapshot().id());
      output.line(
          result.isNew()
              ? "Copied snapshot "
                  + from
                  + " as "
                  + to
                  + ", adding "
                  + Words.size(result.bytesAdded())
                  + "."
              : "Snapshot " + from + " is there already, as " + to + ".");
      json.object()
          .put("source", result.source().id())
          .put("snapshot", result.snapshot().id())
          .put("new", result.isNew())
          .end();
    }

    json.end()
        .put("bytesRead", results.stream().mapToLong(CopyResult::bytesRead).sum())
        .put("bytesAdded", results.stream().mapToLong(CopyResult::bytesAdded).sum());
  }
}
