package dev.whorl.pipeline.backup;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Finds the snapshot to compare files with. A poor choice costs time, and never data. */
final class ParentChoice {
  private ParentChoice() {}

  /**
   * The latest readable snapshot of a host with the same absolute paths, or else with one that
   * overlaps them.
   */
  static @Nullable StoredSnapshot among(
      Snapshots snapshots, RawPath host, RawPath directory, List<RawPath> paths) {
    NavigableSet<byte[]> wanted = null;
    StoredSnapshot same = null;
    StoredSnapshot overlapping = null;
    // One at a time, because each may list a million paths.
    for (String id : snapshots.ids()) {
      StoredSnapshot candidate = load(snapshots, id);
      if (candidate == null
          || !candidate.root().host().equals(host)
          || candidate.root().directory().bytes().length == 0
          || !isLater(candidate, same)) {
        continue;
      }
      wanted = wanted == null ? prefixes(directory, paths) : wanted;
      NavigableSet<byte[]> offered = prefixes(candidate.root().directory(), candidate.paths());
      if (offered.equals(wanted)) {
        same = candidate;
      } else if (same == null
          && isLater(candidate, overlapping)
          && (coversAny(wanted, offered) || coversAny(offered, wanted))) {
        overlapping = candidate;
      }
    }
    return same != null ? same : overlapping;
  }

  private static @Nullable StoredSnapshot load(Snapshots snapshots, String id) {
    try {
      return snapshots.load(id);
    } catch (StorageException _) {
      // A check reports it. It must not stand in the way of a new backup.
      return null;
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
