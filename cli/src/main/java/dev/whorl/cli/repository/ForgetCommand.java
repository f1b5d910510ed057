package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.LocalClock;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RetentionPolicy;
import dev.whorl.pipeline.RetentionPolicy.Verdict;
import dev.whorl.pipeline.Snapshot;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl forget}. */
@Command(
    description = "Delete snapshots by id, or all that a policy does not keep.",
    footer = {
      "%nA policy is applied apart to the snapshots of each host and set of paths.",
      "%nExample:",
      "  whorl forget -r /mnt/backups 3fa81c07",
      "  whorl forget -r /mnt/backups --keep-daily 7 --keep-monthly 12 --prune"
    })
public final class ForgetCommand extends ParallelAction {
  @Parameters(paramLabel = "SNAPSHOT", description = "An id, a unique prefix of one, or 'latest'.")
  List<String> names = new ArrayList<>();

  @Mixin KeepOptions keep = new KeepOptions();
  @Mixin SnapshotFilter filter = new SnapshotFilter();
  @Mixin Pruning pruning = new Pruning();

  @Option(
      names = "--prune",
      order = 30,
      description = "Then free the space, as 'whorl prune' does.")
  boolean prune;

  @Option(
      names = {"-n", "--dry-run"},
      order = 32,
      description = "Only say what would be forgotten.")
  boolean dryRun;

  @Override
  Exit perform(Environment environment, Output output) {
    RetentionPolicy policy = keep.policy();
    checkUsage(policy);
    if (names.isEmpty()) {
      ZoneCheck.warnIfUnknown(environment, output);
    }
    List<Problem> problems = new ArrayList<>();
    long problemCount;
    try (Repository repository = open(environment)) {
      List<Verdict> verdicts =
          names.isEmpty()
              ? judge(policy, filter.select(repository.snapshots(problems::add)))
              : List.of();
      problems.forEach(output::warn);
      problemCount = problems.size();
      List<String> unwanted =
          names.isEmpty()
              ? verdicts.stream()
                  .filter(verdict -> !verdict.isKept())
                  .map(verdict -> verdict.snapshot().id())
                  .toList()
              : SnapshotNames.pinLatest(repository, names, output);
      List<String> ids = dryRun ? resolve(repository, unwanted) : repository.forget(unwanted);
      print(verdicts, ids, output);
      if (prune && !dryRun) {
        output.flush();
        PruneResult pruned = pruning.run(repository, /* dryRun= */ false, output);
        problems.addAll(pruned.problems());
        problemCount += pruned.problemCount();
      }
    }
    Problems.put(output.json(), problemCount, problems);
    return Problems.exit(problems);
  }

  private void checkUsage(RetentionPolicy policy) {
    if (!names.isEmpty() && (keep.isGiven() || !filter.isEmpty())) {
      throw Failure.usage(
          "snapshots cannot be named together with --keep options, --host, --tag or --path",
          "Forget by id and by policy in two commands.");
    }
    if (names.isEmpty() && policy.isEmpty()) {
      throw Failure.usage(
          keep.isGiven() ? "the policy keeps nothing" : "neither a snapshot nor a policy was given",
          "Name the snapshots to forget, or say what to keep, such as --keep-last 10.");
    }
    if ((pruning.maxUnused != null || pruning.abandonHours != null) && !prune) {
      throw Failure.usage(
          (pruning.maxUnused != null ? "--max-unused" : "--abandon-after") + " needs --prune", "");
    }
  }

  private static List<Verdict> judge(RetentionPolicy policy, List<Snapshot> snapshots) {
    try {
      return policy.apply(snapshots, Instant.now(), LocalClock::at);
    } catch (IllegalArgumentException e) {
      throw Failure.usage(
          e.getMessage() + ", so none was forgotten",
          "Add a rule such as --keep-last 1, or forget those snapshots by id.");
    }
  }

  private static List<String> resolve(Repository repository, List<String> names) {
    return names.stream().map(name -> repository.snapshot(name).id()).distinct().toList();
  }

  private void print(List<Verdict> verdicts, List<String> ids, Output output) {
    printVerdicts(verdicts, output);
    String verb = dryRun ? "Would forget " : "Forgot ";
    if (!names.isEmpty()) {
      ids.forEach(id -> output.line(verb + "snapshot " + shortId(id) + "."));
    } else if (verdicts.isEmpty()) {
      output.line(filter.isEmpty() ? "No snapshots." : "No snapshot matches.");
    } else {
      output.line(
          verb
              + Words.count(ids.size(), "snapshot")
              + (dryRun ? " and keep " : " and kept ")
              + Words.number(verdicts.size() - ids.size())
              + ".");
    }
    if (prune && dryRun) {
      output.line("A dry run does not prune.");
    } else if (!prune && !dryRun && !ids.isEmpty()) {
      output.line("Run 'whorl prune' to free the space.");
    }
    Json json = output.json().put("dryRun", dryRun).put("forgotten", ids).array("kept");
    verdicts.stream()
        .filter(Verdict::isKept)
        .forEach(
            verdict ->
                json.object()
                    .put("id", verdict.snapshot().id())
                    .put("reasons", reasons(verdict))
                    .end());
    json.end();
  }

  private static void printVerdicts(List<Verdict> verdicts, Output output) {
    String group = "";
    for (Verdict verdict : verdicts) {
      Snapshot snapshot = verdict.snapshot();
      String heading =
          snapshot.absolutePaths().stream().map(RawPath::toString).collect(Collectors.joining(", "))
              + " on "
              + snapshot.host()
              + ":";
      if (!heading.equals(group)) {
        output.line(heading);
        group = heading;
      }
      output.line(
          "  "
              + shortId(snapshot.id())
              + "  "
              + Words.time(snapshot.time())
              + (verdict.isKept() ? "  keep: " + String.join(", ", reasons(verdict)) : "  forget"));
    }
  }

  private static List<String> reasons(Verdict verdict) {
    return verdict.reasons().stream().map(Words::name).toList();
  }
}
