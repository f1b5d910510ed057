package dev.whorl.pipeline.copy;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.CopyResult;
import dev.whorl.pipeline.ProblemListener;
import dev.whorl.pipeline.ProgressListener;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.storage.ArchivedException;
import dev.whorl.pipeline.storage.Damage;
import dev.whorl.pipeline.storage.UnreachableException;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.write.ContentWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Copies snapshots by backing them up from the source. Repositories differ in their keys, and so in
 * their chunks and fingerprints: data is read, cut and named anew, and only what the target lacks
 * is stored. A file that is the same as in an earlier copy is not even read.
 */
public final class Copy {
  private record Result(
      Snapshot source, Snapshot snapshot, boolean isNew, long bytesRead, long bytesAdded)
      implements CopyResult {}

  private final ContentStore from;
  private final ContentStore to;
  private final Reporter reporter;
  private final boolean hasListener;
  private @Nullable StorageException firstFailure;

  /** The target's snapshots, by their first originals. */
  private final Map<String, StoredSnapshot> present = new HashMap<>();

  private final List<StoredSnapshot> sources;

  public Copy(
      ContentStore from,
      ContentStore to,
      Optional<ProgressListener> progress,
      Optional<ProblemListener> problems) {
    this.from = from;
    this.to = to;
    reporter = new Reporter(progress, problems);
    hasListener = problems.isPresent();
    // An archived snapshot of the target may be a copy, and must not be made a second time.
    new Snapshots(to)
        .all(UnreachableException::unlessFatal)
        .forEach(snapshot -> present.put(snapshot.lineage(), snapshot));
    sources = new Snapshots(from).all(_ -> {});
  }

  /**
   * The oldest go first, so that each can build on the one before. One that is damaged or archived
   * is passed over. Without a listener to hear of that, it is thrown at the end.
   */
  public List<CopyResult> run(List<String> ids) {
    List<StoredSnapshot> wanted =
        ids.stream()
            .distinct()
            .flatMap(id -> unlessUnreadable(id, () -> source(id)).stream())
            .sorted(Comparator.comparing(StoredSnapshot::time))
            .toList();
    reporter.expect(
        wanted.stream()
            .filter(each -> !present.containsKey(each.lineage()))
            .mapToLong(Snapshot::bytes)
            .sum());
    List<CopyResult> results = new ArrayList<>();
    for (StoredSnapshot snapshot : wanted) {
      StoredSnapshot there = present.get(snapshot.lineage());
      if (there != null) {
        results.add(new Result(snapshot, there, false, 0, 0));
      } else {
        unlessUnreadable(snapshot.id(), () -> copy(snapshot)).ifPresent(results::add);
      }
    }
    reporter.finish();
    if (firstFailure != null && !hasListener) {
      throw firstFailure;
    }
    return List.copyOf(results);
  }

  private <T> Optional<T> unlessUnreadable(String id, Supplier<T> step) {
    try {
      return Optional.of(step.get());
    } catch (StorageException e) {
      if (!Damage.isShownBy(e) && !ArchivedException.isCauseOf(e)) {
        throw e;
      }
      firstFailure = Objects.requireNonNullElse(firstFailure, e);
      reporter.problem(
          Reporter.kindOf(e),
          "snapshot " + Snapshots.abbreviate(id) + " was not copied: " + e.getMessage());
      return Optional.empty();
    }
  }

  private StoredSnapshot source(String id) {
    return sources.stream()
        .filter(each -> each.id().equals(id))
        .findFirst()
        .orElseGet(() -> new Snapshots(from).load(id));
  }

  private Result copy(StoredSnapshot snapshot) {
    try (ContentWriter writer = to.writer()) {
      EarlierCopy earlier = new EarlierCopy(from::read, writer::read);
      sources.reversed().stream()
          .filter(each -> present.containsKey(each.lineage()) && isOfSeries(each, snapshot))
          .findFirst()
          .ifPresent(
              parent ->
                  earlier.begin(
                      parent.root().tree().root(),
                      Objects.requireNonNull(present.get(parent.lineage())).root().tree().root()));
      Tree tree = TreeCopier.copy(snapshot.root().tree(), from, writer, earlier, reporter);
      writer.flush();
      StoredSnapshot saved =
          new Snapshots(to).save(snapshot.root().asCopy(tree, snapshot.lineage()), writer);
      present.put(saved.lineage(), saved);
      return new Result(
          snapshot, saved, true, writer.bytesRead(), writer.bytesAdded() + saved.storedBytes());
    }
  }

  private static boolean isOfSeries(StoredSnapshot one, StoredSnapshot other) {
    return one.host().equals(other.host()) && one.paths().equals(other.paths());
  }
}
