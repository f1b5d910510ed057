package dev.whorl.pipeline.repair;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.RepairResult;
import dev.whorl.pipeline.check.TreeCheck;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.prune.Mover;
import dev.whorl.pipeline.prune.Reach;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.storage.Twins;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.verify.ContentChecker;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * One repair: the small files from their spares, then the containers, the index and, if asked, the
 * snapshots.
 */
public final class Repair {
  /** Damaged containers whose needed chunks are listed in memory at once. */
  private static final int CONTAINERS_A_WALK = 128;

  private record Result(
      long filesMended,
      long containersDropped,
      List<String> droppedSnapshots,
      Map<String, String> replacements,
      List<String> damagedSnapshots,
      Findings findings)
      implements RepairResult, Findings.Holder {
    @Override
    public List<String> rewrittenSnapshots() {
      return List.copyOf(replacements.values());
    }
  }

  private final ContentStore store;
  private final Containers containers;
  private final Snapshots snapshots;
  private final RepairOptions options;
  private final Reporter reporter;
  private final List<String> droppedSnapshots = new ArrayList<>();
  private long mended;
  private long dropped;

  /** A file that could not be read may be sound, so nothing that it might hold counts as lost. */
  private @Nullable StorageException unreadable;

  public Repair(ContentStore store, RepairOptions options) {
    this.store = store;
    this.options = options;
    containers = store.containers();
    snapshots = new Snapshots(store);
    reporter = new Reporter(options.progressListener(), options.problemListener());
  }

  public RepairResult run() {
    List<StoredSnapshot> damaged;
    try (Lease lease = store.lease()) {
      if (lease.oldestOther(PruneOptions.defaults().abandonAfter()).isPresent()) {
        throw inUse();
      }
      snapshots.sync();
      store.containers().sync();
      mendSmallFiles();
      List<StoredSnapshot> all = snapshots.all();
      ContentChecker checker = mendContainers(lease);
      TreeCheck trees = new TreeCheck(checker, reporter);
      damaged = all.stream().filter(snapshot -> !trees.isSound(snapshot)).toList();
    }
    Map<String, String> rewritten = new LinkedHashMap<>();
    if (options.dropLostFiles()) {
      if (unreadable != null) {
        throw new StorageException(
            "no file is dropped from a snapshot while a container may only be unreadable: "
                + unreadable.getMessage());
      }
      for (StoredSnapshot snapshot : damaged) {
        Trimmer.replace(store, snapshot).ifPresent(rest -> rewritten.put(snapshot.id(), rest.id()));
        droppedSnapshots.add(snapshot.id());
      }
      damaged = List.of();
    }
    return new Result(
        mended,
        dropped,
        List.copyOf(droppedSnapshots),
        Collections.unmodifiableMap(rewritten),
        damaged.stream().map(StoredSnapshot::id).toList(),
        reporter.finish());
  }

  private void mendSmallFiles() {
    List<Twins.File<?>> vital = store.vitalFiles();
    vital.forEach(this::mend);
    for (String id : snapshots.ids()) {
      if (!mend(snapshots.file(id))) {
        droppedSnapshots.add(id);
      }
    }
    store.twins().addSpares(store.vitalFiles());
    snapshots.addSpares();
  }

  /**
   * Mends a file from its twin, or deletes it if both are damaged. Returns whether it is still
   * there.
   */
  private boolean mend(Twins.File<?> file) {
    List<StorageException> failures = store.twins().check(file);
    if (failures.isEmpty()) {
      return true;
    }
    failures.forEach(reporter::damage);
    try {
      store.twins().mend(file);
      mended++;
      return true;
    } catch (DamagedException | ForeignFileException _) {
      store.twins().delete(file.name());
      return false;
    }
  }

  /** Returns a checker that knows of the damage that is left. */
  private ContentChecker mendContainers(Lease lease) {
    if (reporter.showsProgress()) {
      reporter.expect(store.totals().storedBytes());
    }
    ContentChecker checker = store.checker();
    List<ContainerId> damaged = new ArrayList<>();
    checker
        .checkContainers(1, bytes -> reporter.advance(1, bytes))
        .failures()
        .forEach(
            (id, failure) -> {
              reporter.damage(failure);
              if (failure instanceof DamagedException) {
                damaged.add(id);
              } else {
                unreadable = failure;
              }
            });
    // The index is rebuilt last: where a manifest is lost, it alone knows where the chunks lie.
    for (int from = 0; from < damaged.size(); from += CONTAINERS_A_WALK) {
      salvage(lease, damaged.subList(from, Math.min(damaged.size(), from + CONTAINERS_A_WALK)));
    }
    if (unreadable == null) {
      store.catalog().renew();
    }
    return checker;
  }

  private LockedException inUse() {
    return new LockedException(store.storage().describe(""), "a backup or a prune");
  }

  /**
   * Copies what snapshots need from these containers, as far as it is sound, and deletes them. It
   * follows the order of a prune's removal, and so relies on no container that is retired.
   */
  private void salvage(Lease lease, List<ContainerId> damaged) {
    containers.retirements().retire(damaged);
    if (!lease.released(damaged, PruneOptions.defaults().abandonAfter()).containsAll(damaged)) {
      throw inUse();
    }
    List<StoredSnapshot> all = snapshots.all();
    Set<ContainerId> retired = containers.retirements().list();
    store.catalog().refresh();
    Map<ContainerId, Set<Chunk>> needed = new LinkedHashMap<>();
    Comparator<Chunk> byPlace =
        Comparator.<Chunk>comparingInt(chunk -> chunk.place().region())
            .thenComparingInt(chunk -> chunk.place().offset());
    Reach.walk(
        store,
        all,
        chunk -> {
          ContainerId id = chunk.place().container();
          if (retired.contains(id)) {
            needed.computeIfAbsent(id, _ -> new TreeSet<>(byPlace)).add(chunk);
          }
        },
        (_, _, cause) -> {
          if (!(cause instanceof DamagedException)) {
            throw cause;
          }
        });
    try (Mover mover = new Mover(store, store.catalog().containerCount())) {
      needed.forEach(
          (id, chunks) -> {
            Head head = headOrNull(id);
            if (head != null) {
              mover.copy(head, List.copyOf(chunks), _ -> {});
            }
          });
      mover.finish();
    }
    snapshots.sync();
    containers.delete(damaged);
    dropped += damaged.size();
    store.catalog().refresh();
  }

  private @Nullable Head headOrNull(ContainerId id) {
    try {
      return containers.head(id);
    } catch (DamagedException _) {
      return null;
    }
  }
}
