package dev.whorl.cli.repository;

import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** Finds the snapshot that the user named, and tells which one {@code latest} was. */
final class SnapshotNames {
  private static final String LATEST = "latest";
  private static final int SHOWN_PATHS = 3;

  private SnapshotNames() {}

  static Snapshot find(Repository repository, String name, Output output) {
    Snapshot snapshot = repository.snapshot(name, output::warning);
    if (name.equals(LATEST)) {
      output.background(() -> describe(snapshot), !isOfThisHost(snapshot));
    }
    return snapshot;
  }

  /** The names with an id for {@code latest}. The others may be of snapshots that are damaged. */
  static List<String> pinLatest(Repository repository, List<String> names, Output output) {
    return names.stream()
        .map(name -> name.equals(LATEST) ? find(repository, name, output).id() : name)
        .toList();
  }

  private static String describe(Snapshot snapshot) {
    return "'latest' was snapshot "
        + RepositoryAction.shortId(snapshot.id())
        + " of "
        + snapshot.absolutePaths().stream()
            .limit(SHOWN_PATHS)
            .map(RawPath::toString)
            .collect(Collectors.joining(", "))
        + (snapshot.absolutePaths().size() > SHOWN_PATHS ? " and more" : "")
        + " on "
        + snapshot.host()
        + ", from "
        + Words.time(snapshot.time())
        + ".";
  }

  private static boolean isOfThisHost(Snapshot snapshot) {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip().equals(snapshot.host());
    } catch (IOException _) {
      return false;
    }
  }
}
