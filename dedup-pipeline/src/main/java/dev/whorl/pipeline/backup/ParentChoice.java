package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.snapshot.FutureSnapshots;
import dev.whorl.pipeline.snapshot.SnapshotSearch;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds the snapshot to compare files with. A poor choice costs time, and never data. */
final class ParentChoice {
  private final RawPath host;
  private final RawPath directory;
  private final List<RawPath> paths;
  private final SnapshotSearch.Source source;
  private final FutureSnapshots future = new FutureSnapshots(Instant.now());
  private @Nullable NavigableSet<byte[]> wanted;
  private @Nullable StoredSnapshot same;
  private @Nullable StoredSnapshot overlapping;

  private ParentChoice(RawPath host, RawPath directory, List<RawPath> paths) {
    this.host = host;
    this.directory = directory;
    this.paths = paths;
    source = SnapshotSearch.Source.of(host, directory, paths);
  }

  /**
   * The latest readable snapshot of a host with the same absolute paths, or else with one that
   * overlaps them. Those from the future are passed over, with a warning.
   */
  static @Nullable StoredSnapshot among(
      Snapshots snapshots,
      RawPath host,
      RawPath directory,
      List<RawPath> paths,
      Consumer<String> warnings) {
    ParentChoice choice = new ParentChoice(host, directory, paths);
    // A check reports one that cannot be read. It must not stand in the way of a new backup.
    SnapshotSearch search = snapshots.search(choice::consider, _ -> {});
    search.read(choice::mayBeSameOrFuture);
    search.read(choice::mayOverlap);
    choice.future.warning("the choice of a parent").ifPresent(warnings);
    return choice.same != null ? choice.same : choice.overlapping;
  }

  private boolean mayBeSameOrFuture(SnapshotSearch.Candidate candidate) {
    return candidate.source().equals(source)
        ? same == null || candidate.mayReach(same.time())
        : candidate.source().mayShareHost(source) && candidate.mayReach(future.horizon());
  }

  private boolean mayOverlap(SnapshotSearch.Candidate candidate) {
    return same == null
        && candidate.source().mayShareHost(source)
        && (overlapping == null || candidate.mayReach(overlapping.time()));
  }

  private void consider(StoredSnapshot candidate) {
    if (!candidate.root().host().equals(host)
        || candidate.root().directory().bytes().length == 0
        || !isLater(candidate, same)) {
      return;
    }
    NavigableSet<byte[]> ours = wanted == null ? prefixes(directory, paths) : wanted;
    wanted = ours;
    NavigableSet<byte[]> offered = prefixes(candidate.root().directory(), candidate.paths());
    if (!(coversAny(ours, offered) || coversAny(offered, ours)) || future.setAside(candidate)) {
      return;
    }
    if (offered.equals(ours)) {
      same = candidate;
    } else if (same == null && isLater(candidate, overlapping)) {
      overlapping = candidate;
    }
  }

  private static boolean isLater(StoredSnapshot candidate, @Nullable StoredSnapshot best) {
    return best == null || candidate.time().isAfter(best.time());
  }

  /**
   * The absolute paths with a slash at the end, so that a folder is a prefix of just what is in it.
   */
  private static NavigableSet<byte[]> prefixes(RawPath directory, List<RawPath> paths) {
    NavigableSet<byte[]> prefixes = new TreeSet<>(Arrays::compareUnsigned);
    for (RawPath path : paths) {
      List<byte[]> names = Names.resolve(directory.bytes(), path.bytes());
      names.add(new byte[0]);
      prefixes.add(Names.join(names));
    }
    return prefixes;
  }

  private static boolean coversAny(NavigableSet<byte[]> folders, NavigableSet<byte[]> paths) {
    for (byte[] folder : folders) {
      byte[] next = paths.ceiling(folder);
      if (next != null
          && next.length >= folder.length
          && Arrays.equals(folder, 0, folder.length, next, 0, folder.length)) {
        return true;
      }
    }
    return false;
  }
}
