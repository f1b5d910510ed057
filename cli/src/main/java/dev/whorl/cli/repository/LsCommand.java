package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.SnapshotEntry;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl ls}. */
@Command(
    description = "List the files of a snapshot.",
    footer = {"%nExample:", "  whorl ls -r /mnt/backups -l latest home/me"})
public final class LsCommand extends RepositoryAction {
  @Parameters(
      index = "0",
      paramLabel = "SNAPSHOT",
      arity = "0..1",
      description = "An id, a unique prefix of one, or 'latest', the default.")
  String name = "latest";

  @Parameters(
      index = "1..*",
      paramLabel = "PATH",
      description = "List only this, and what is directly in it. Default: everything.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = {"-R", "--recursive"},
      description = "List all that is under each PATH.")
  boolean recursive;

  @Option(
      names = {"-l", "--long"},
      description = "Show mode, owner, group, size and time too.")
  boolean detailed;

  @Override
  Exit perform(Environment environment, Output output) {
    try (Repository repository = open(environment)) {
      Snapshot snapshot = SnapshotNames.find(repository, name, output);
      output.json().put("snapshot", snapshot.id()).array("entries");
      List<SnapshotPath> wanted = paths.stream().map(SnapshotPath::new).toList();
      Set<SnapshotPath> missing = new LinkedHashSet<>(wanted);
      missing.removeIf(SnapshotPath::isRoot);
      Outcome outcome =
          repository.list(
              snapshot,
              entry -> {
                if (wanted.isEmpty() || isWanted(entry, wanted, missing)) {
                  print(entry, output);
                }
              });
      outcome.problems().forEach(output::warn);
      Problems.put(output.json().end(), outcome);
      if (!missing.isEmpty() && outcome.problemCount() == 0) {
        throw new Failure(
            Exit.FAILED,
            "the snapshot has no file or folder " + missing.iterator().next(),
            "Without a PATH, 'whorl ls' shows how its paths begin.");
      }
      return Exit.of(outcome, Exit.FAILED);
    }
  }

  private boolean isWanted(
      SnapshotEntry entry, List<SnapshotPath> wanted, Set<SnapshotPath> missing) {
    byte[] path = entry.path().bytes();
    boolean any = false;
    for (SnapshotPath one : wanted) {
      int depth = one.depthOf(path);
      if (depth == 0) {
        missing.remove(one);
      }
      any |= depth >= 0 && (recursive || depth <= 1);
    }
    return any;
  }

  private void print(SnapshotEntry entry, Output output) {
    output.stopIfUnread();
    if (output.isJson()) {
      Json json =
          output
              .json()
              .object()
              .put("path", entry.path().toString())
              .put("type", Words.name(entry.type()))
              .put("mode", entry.mode())
              .put("userId", entry.userId())
              .put("groupId", entry.groupId())
              .put("size", entry.size())
              .put("modified", entry.modified().toString());
      entry.linkTarget().ifPresent(target -> json.put("linkTarget", target.toString()));
      json.end();
    } else if (detailed) {
      output.line(
          String.format(
              Locale.ROOT,
              "%s %5d %5d %12d %s %s%s",
              mode(entry),
              entry.userId(),
              entry.groupId(),
              entry.size(),
              Words.time(entry.modified()),
              entry.path(),
              entry.linkTarget().map(target -> " -> " + target).orElse("")));
    } else {
      output.line(entry.path().toString());
    }
  }

  /** Type and permissions as {@code ls -l} shows them. */
  private static String mode(SnapshotEntry entry) {
    StringBuilder text =
        new StringBuilder()
            .append(
                switch (entry.type()) {
                  case FILE -> '-';
                  case FOLDER -> 'd';
                  case SYMLINK -> 'l';
                  case FIFO -> 'p';
                  case CHARACTER_DEVICE -> 'c';
                  case BLOCK_DEVICE -> 'b';
                  case SOCKET -> 's';
                });
    for (int who = 0; who < 3; who++) {
      int bits = entry.mode() >> (6 - 3 * who);
      boolean special = (entry.mode() & (04000 >> who)) != 0;
      String execute = !special ? "-x" : who == 2 ? "Tt" : "Ss";
      text.append((bits & 4) != 0 ? 'r' : '-')
          .append((bits & 2) != 0 ? 'w' : '-')
          .append(execute.charAt(bits & 1));
    }
    return text.toString();
  }
}
