package dev.whorl.pipeline.prune;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.store.ContentStore;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One prune. It walks all snapshots once to mark what is live, and hands the containers that are
 * not worth keeping to a {@link Removal}. Then it takes what it deleted out of the index.
 *
 * <p>A chunk's live copy is the one that the catalogue names during the walk. So of the copies that
 * two hosts stored, all but one are dead.
 */
public final class Prune {
  /** The least that is copied before the originals are deleted, unless the disk is full. */
  private static final long BATCH_BYTES = 64 << 20;

  /** Each batch lists the containers, so a large prune makes larger ones. */
  private static final int MOST_BATCHES = 16;

  private record Result(
      long containersDeleted,
      long containersRepacked,
      long containersWaiting,
      long bytesFreed,
      long bytesWaiting,
      long bytesUnused,
      List<String> warnings,
      Findings findings)
      implements PruneResult, Findings.Holder {}

  private final ContentStore store;
  private final Containers containers;
  private final PruneOptions options;
  private final MarkSpace space;
  private final Reporter reporter;
  private long deleted;
  private long repacked;
  private long waiting;
  private long freedBytes;
  private long waitingBytes;
  private long unusedBytes;
  private boolean reserveIsGone;
  private boolean indexIsGone;

  public Prune(ContentStore store, PruneOptions options, MarkSpace space) {
    this.store = store;
    this.options = options;
    this.space = space;
    containers = store.containers();
    reporter = new Reporter(options.progressListener(), options.problemListener());
  }

  public PruneResult run() {
    List<String> warnings = new ArrayList<>();
    try (Lease lease = options.dryRun() ? null : store.lease()) {
      Set<ContainerId> retired = containers.retirements().list();
      Set<ContainerId> ids = new LinkedHashSet<>(containers.list());
      Set<ContainerId> young = lease == null ? Set.of() : prepare(lease, retired, ids);
      ids.removeAll(young);
      try (PagedInts pages = new PagedInts(space)) {
        sweep(ids, retired, lease, pages);
        pages.warning().ifPresent(warnings::add);
      }
      if (lease != null) {
        containers.summaries().tidy(young);
        if (deleted + repacked > 0) {
          containers.reserve().keep();
          store.catalog().sweep(new Snapshots(store).ids(), options.maxUnused() == 0);
        }
      }
    }
    if (deleted + repacked > 0) {
      store.storage().retentionWarning().ifPresent(warnings::add);
    }
    return new Result(
        deleted,
        repacked,
        waiting,
        freedBytes,
        waitingBytes,
        unusedBytes,
        List.copyOf(warnings),
        reporter.finish());
  }

  /**
   * Returns the containers that a running backup may have stored. They would be safe, but once
   * retired they would have to be copied.
   */
  private Set<ContainerId> prepare(Lease lease, Set<ContainerId> retired, Set<ContainerId> ids) {
    containers.sync();
    containers.retirements().clear(retired.stream().filter(id -> !ids.contains(id)).toList());
    Set<ContainerId> young = new HashSet<>();
    lease
        .oldestOther(options.abandonAfter())
        .ifPresent(since -> young.addAll(containers.storedSince(since)));
    young.removeAll(retired);
    return young;
  }

  private void sweep(
      Set<ContainerId> ids, Set<ContainerId> retired, @Nullable Lease lease, PagedInts pages) {
    Marks marks = new Marks(store, pages);
    // Nobody knows what a container holds that cannot be read, so that stays for a repair.
    marks.add(ids, reporter::damage);
    marks.catchUp();
    containers.damage().reload();
    Set<ContainerId> damaged = containers.damage().containers();
    for (Usage usage : marks.candidates.values()) {
      if (damaged.contains(usage.id()) && !usage.isDead()) {
        reporter.damage(
            new DamagedException(
                containers.describe(usage.id()),
                "an earlier command found it so, and it has not been repaired"));
      }
    }
    Plan plan =
        Plan.of(
            marks.candidates.values().stream()
                .filter(
                    usage ->
                        usage.isDead()
                            || retired.contains(usage.id())
                            || !damaged.contains(usage.id()))
                .toList(),
            retired,
            options.maxUnused());
    unusedBytes += plan.unusedBytes();
    if (lease == null) {
      deleted += plan.dead().size();
      repacked += plan.sparse().size();
      freedBytes +=
          Stream.concat(plan.dead().stream(), plan.sparse().stream())
              .mapToLong(Usage::unusedBytes)
              .sum();
      return;
    }
    Removal removal = new Removal(store, marks, lease, options.abandonAfter(), reporter);
    removeInBatches(removal, plan.dead(), _ -> 1, plan.dead().size(), pages);
    long liveBytes = plan.sparse().stream().mapToLong(Usage::liveBytes).sum();
    removeInBatches(
        removal,
        plan.sparse(),
        Usage::liveBytes,
        Math.max(BATCH_BYTES, liveBytes / MOST_BATCHES),
        pages);
    deleted += removal.deleted;
    repacked += removal.repacked;
    freedBytes += removal.freedBytes;
    waiting += removal.waiting().size();
    waitingBytes += removal.waiting().stream().mapToLong(Usage::storedBytes).sum();
  }

  /**
   * On a full disk it gives up the reserve, starts again with one container, and takes as much more
   * as that has freed. If even one is too much, the spilled marks give up their space, and then the
   * index.
   *
   * @param cost the space that removing a container needs for a while
   */
  private void removeInBatches(
      Removal removal, List<Usage> all, ToLongFunction<Usage> cost, long most, PagedInts pages) {
    long room = most;
    for (int from = 0; from < all.size(); ) {
      int to = from + 1;
      for (long sum = cost.applyAsLong(all.get(from));
          to < all.size() && sum + cost.applyAsLong(all.get(to)) <= room;
          to++) {
        sum += cost.applyAsLong(all.get(to));
      }
      long before = removal.freedBytes;
      try {
        removal.remove(all.subList(from, to));
        room = Math.min(most, room + Math.max(0, removal.freedBytes - before));
        from = to;
      } catch (DiskFullException e) {
        makeRoom(to == from + 1, e, pages);
        room = 0;
      }
    }
  }

  private void makeRoom(boolean wasOneContainer, DiskFullException failure, PagedInts pages) {
    if (!reserveIsGone) {
      reserveIsGone = true;
      containers.reserve().release();
    } else if (wasOneContainer && !pages.vacateDisk(failure)) {
      if (indexIsGone) {
        throw failure;
      }
      indexIsGone = true;
      store.catalog().discard();
    }
  }
}
