package dev.whorl.pipeline.prune;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One prune, under the write lock. It takes as many containers as fit its memory, walks all
 * snapshots to mark what is live in them, and sweeps them; then the next lot.
 *
 * <p>A chunk's live copy is the one that the catalogue names during the walk. That copy is either
 * marked or in no container of this pass, so a pass never deletes the last copy, whatever other
 * passes chose.
 */
public final class Prune {
  /** About 16 million chunks a pass. */
  public static final long DEFAULT_MEMORY_BYTES = 64 << 20;

  /**
   * How much is copied before the originals are deleted, and so the free space that is asked for at
   * first.
   */
  private static final long BATCH_BYTES = 64 << 20;

  private record Result(
      long containersDeleted,
      long containersRepacked,
      long bytesFreed,
      long bytesUnused,
      Findings findings)
      implements PruneResult, Findings.Holder {}

  private final ContentStore store;
  private final Containers containers;
  private final PruneOptions options;
  private final long memoryBytes;
  private final Reporter reporter;
  private long deleted;
  private long repacked;
  private long freed;
  private long unused;

  public Prune(ContentStore store, PruneOptions options, long memoryBytes) {
    this.store = store;
    this.options = options;
    this.memoryBytes = memoryBytes;
    containers = store.containers();
    reporter = new Reporter(options.progressListener(), options.problemListener());
  }

  public PruneResult run() {
    try (Disk.Lock _ = store.lock()) {
      Snapshots snapshots = new Snapshots(store);
      if (!options.dryRun()) {
        // What a killed process deleted or stored must be durable before anything is deleted on the
        // strength of it.
        snapshots.recover();
        store.storage().recover(ContainerId.FOLDER);
      }
      List<StoredSnapshot> all =
          snapshots.all(
              failure -> {
                throw refusal(failure.getMessage(), failure);
              });
      Iterator<ContainerId> ids = containers.list().iterator();
      do {
        Map<ContainerId, Usage> pass = take(ids);
        mark(all, pass);
        sweep(pass);
      } while (ids.hasNext());
      if (deleted + repacked > 0 && !options.dryRun()) {
        containers.reserve().keep();
        store.catalog().renew();
      }
    }
    return new Result(deleted, repacked, freed, unused, reporter.finish());
  }

  private Map<ContainerId, Usage> take(Iterator<ContainerId> ids) {
    Map<ContainerId, Usage> pass = new LinkedHashMap<>();
    for (long used = 0; used < memoryBytes && ids.hasNext(); ) {
      Reporter.checkInterrupt();
      ContainerId id = ids.next();
      try {
        Head head = containers.head(id);
        Usage usage = new Usage(head, containers.manifest(head));
        pass.put(id, usage);
        used += usage.memoryBytes();
      } catch (NewerFormatException notDamage) {
        throw notDamage;
      } catch (StorageException e) {
        // Nobody knows what it holds, so it stays for a repair.
        reporter.damage(e);
      }
    }
    return pass;
  }

  private void mark(List<StoredSnapshot> all, Map<ContainerId, Usage> pass) {
    // Opened afresh, the catalogue catches up, and does so elsewhere if the disk is full.
    store.catalog().release();
    containers.damage().reload();
    Reach.walk(
        store,
        all,
        chunk -> {
          Usage usage = pass.get(chunk.place().container());
          if (usage != null && !usage.mark(chunk)) {
            throw new DamagedException(
                containers.describe(chunk.place().container()),
                "the index names a chunk that it does not hold");
          }
        },
        (snapshot, trail, cause) -> {
          throw refusal(snapshot + " has lost " + trail + ": " + cause.getMessage(), cause);
        });
  }

  /**
   * What is lost may be all that points to data that is still good, or may only be unreadable for
   * now.
   */
  private StorageException refusal(@Nullable String what, StorageException cause) {
    return cause instanceof DamagedException
        ? new DamagedException(
            "a snapshot",
            "prune cannot tell what is still needed until it is repaired or forgotten ("
                + what
                + ")")
        : cause;
  }

  private void sweep(Map<ContainerId, Usage> pass) {
    Set<ContainerId> marked = containers.damage().containers();
    pass.values().removeIf(usage -> marked.contains(usage.head().id()) && !usage.isDead());
    Plan plan = Plan.of(pass.values(), options.maxUnused());
    unused += plan.unusedBytes();
    for (Usage usage : plan.dead()) {
      Reporter.checkInterrupt();
      if (!options.dryRun()) {
        containers.delete(usage.head().id());
      }
      deleted++;
      freed += usage.storedBytes();
      reporter.advance(1, usage.storedBytes());
    }
    if (options.dryRun()) {
      repacked += plan.sparse().size();
      freed += plan.sparse().stream().mapToLong(Usage::unusedBytes).sum();
    } else {
      repack(plan.sparse());
    }
  }

  /**
   * On a full disk it gives up the reserve, starts again with one container, and takes as much more
   * as that has freed. If even one is too much, the index gives up its space.
   */
  private void repack(List<Usage> sparse) {
    long room = BATCH_BYTES;
    boolean reserveIsGone = false;
    boolean indexIsGone = false;
    for (int from = 0; from < sparse.size(); ) {
      int to = from + 1;
      for (long bytes = sparse.get(from).liveBytes();
          to < sparse.size() && bytes + sparse.get(to).liveBytes() <= room;
          to++) {
        bytes += sparse.get(to).liveBytes();
      }
      try {
        room = Math.min(BATCH_BYTES, room + Math.max(0, move(sparse.subList(from, to))));
        from = to;
      } catch (DiskFullException e) {
        if (!reserveIsGone) {
          reserveIsGone = true;
          containers.reserve().release();
        } else if (to == from + 1) {
          if (indexIsGone) {
            throw e;
          }
          indexIsGone = true;
          store.catalog().discard();
        }
        room = 0;
      }
    }
  }

  /** Returns the bytes that it freed. */
  private long move(List<Usage> batch) {
    try (Mover mover = new Mover(store)) {
      Map<ContainerId, Long> emptied = new LinkedHashMap<>();
      List<DamagedException> losses = new ArrayList<>();
      for (Usage usage : batch) {
        int before = losses.size();
        mover.copy(usage.head(), usage.liveChunks(containers.manifest(usage.head())), losses::add);
        if (losses.size() == before) {
          emptied.put(usage.head().id(), usage.storedBytes());
        }
      }
      long old = emptied.values().stream().mapToLong(Long::longValue).sum();
      long gain = old - mover.replace(emptied.keySet());
      losses.forEach(reporter::damage);
      repacked += emptied.size();
      freed += gain;
      reporter.advance(emptied.size(), old);
      return gain;
    }
  }
}
