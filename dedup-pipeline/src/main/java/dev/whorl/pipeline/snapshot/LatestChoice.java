package dev.whorl.pipeline.snapshot;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds the snapshot that {@code latest} stands for. */
final class LatestChoice {
  private static final Comparator<StoredSnapshot> ORDER =
      Comparator.comparing(StoredSnapshot::time).thenComparing(StoredSnapshot::id);

  private final FutureSnapshots future = new FutureSnapshots(Instant.now());
  private final List<StoredSnapshot> ahead = new ArrayList<>();
  private @Nullable StoredSnapshot best;

  private LatestChoice() {}

  /**
   * The latest, or null if there is none. Those from the future are passed over, with a warning.
   */
  static @Nullable StoredSnapshot among(Snapshots snapshots, Consumer<String> warnings) {
    LatestChoice choice = new LatestChoice();
    snapshots.search(choice::consider, LatestChoice::refuse).read(choice::hasChance);
    return choice.finish(warnings);
  }

  /** The one that cannot be read may be the latest, and an older one must not pass for it. */
  private static void refuse(StorageException failure) {
    throw failure instanceof DamagedException
        ? new DamagedException(
            "the list of snapshots",
            "which is the latest cannot be told, so give an id (" + failure.getMessage() + ")")
        : failure;
  }

  private boolean hasChance(SnapshotSearch.Candidate candidate) {
    return best == null || candidate.mayReach(best.time());
  }

  private void consider(StoredSnapshot snapshot) {
    if (snapshot.time().isAfter(future.horizon())) {
      ahead.add(snapshot);
    } else if (best == null || ORDER.compare(snapshot, best) > 0) {
      best = snapshot;
    }
  }

  private @Nullable StoredSnapshot finish(Consumer<String> warnings) {
    ahead.sort(ORDER.reversed());
    if (best != null || ahead.isEmpty()) {
      ahead.forEach(future::setAside);
      future.warning("'latest'").ifPresent(warnings);
      return best;
    }
    // Most likely it is this host's clock that is wrong.
    warnings.accept(
        "every snapshot is dated in the future, so 'latest' is "
            + Snapshots.abbreviate(ahead.getFirst().id())
            + " ("
            + ahead.getFirst().time()
            + "): check the clocks");
    return ahead.getFirst();
  }
}
