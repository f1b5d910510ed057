package dev.whorl.pipeline.prune;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.store.ContentStore;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What the snapshots need of the containers. It only grows. */
final class Marks {
  /** The containers that the prune may remove. */
  final Map<ContainerId, Usage> candidates = new LinkedHashMap<>();

  /**
   * The other containers that hold something needed: those that the catalogue named, and our
   * copies.
   */
  final Set<ContainerId> elsewhere = new HashSet<>();

  private final ContentStore store;
  private final Snapshots snapshots;
  private final PagedInts pages;
  private final Visited visited;
  private final Set<String> walked = new HashSet<>();

  Marks(ContentStore store, PagedInts pages) {
    this.store = store;
    this.pages = pages;
    visited = new Visited(pages);
    snapshots = new Snapshots(store);
  }

  /** Adds candidates, and returns their usages. Those that cannot be read stay out. */
  List<Usage> add(Collection<ContainerId> ids, Consumer<StorageException> damage) {
    List<Usage> added = new ArrayList<>();
    Containers containers = store.containers();
    containers.outlines(
        ids,
        (_, manifest) -> {
          Reporter.checkInterrupt();
          added.add(new Usage(manifest, pages));
          candidates.put(manifest.head().id(), added.getLast());
        },
        (id, failure) -> {
          if (!containers.isGone(id)) {
            damage.accept(failure);
          }
        });
    return added;
  }

  /** Walks the snapshots that have not been walked yet. */
  void catchUp() {
    List<String> ids = new ArrayList<>(snapshots.ids());
    ids.removeIf(walked::contains);
    if (ids.isEmpty()) {
      return;
    }
    List<StoredSnapshot> fresh =
        snapshots.loadAll(
            ids,
            failure -> {
              throw refusal(failure.getMessage(), failure);
            });
    try {
      store.catalog().refresh();
    } catch (DiskFullException _) {
      // When it is opened again, it catches up in another place.
      store.catalog().release();
    }
    Reach.walk(store, fresh, this::mark, this::onLoss, visited);
    walked.addAll(ids);
  }

  private void mark(Chunk chunk) {
    ContainerId id = chunk.place().container();
    Usage usage = candidates.get(id);
    if (usage == null) {
      elsewhere.add(id);
    } else if (!usage.mark(chunk)) {
      throw new DamagedException(
          store.containers().describe(id), "the index names a chunk that it does not hold");
    }
  }

  private void onLoss(StoredSnapshot snapshot, Trail trail, StorageException cause) {
    // Another host may have forgotten and pruned it meanwhile.
    if (snapshots.exists(snapshot.id())) {
      throw refusal(snapshot + " has lost " + trail + ": " + cause.getMessage(), cause);
    }
  }

  /**
   * What is lost may be all that points to data that is still good, or may only be unreadable for
   * now.
   */
  private static StorageException refusal(@Nullable String what, StorageException cause) {
    return cause instanceof DamagedException
        ? new DamagedException(
            "a snapshot",
            "prune cannot tell what is still needed until it is repaired or forgotten ("
                + what
                + ")")
        : cause;
  }
}
