package dev.whorl.pipeline.prune;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Manifest;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.store.ContentStore;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Takes containers out of a repository that others may be writing to and pruning. It deletes one
 * only when, in this order:
 *
 * <ol>
 *   <li>it has been retired;
 *   <li>every other writer has seen that, has ended, or has been revoked;
 *   <li>the snapshots have been listed, and all that they need of it has been copied;
 *   <li>the copies that they now depend on have been seen to exist, and not to be retired.
 * </ol>
 *
 * Each of those copies is thus retired later if ever, by a prune that then finds the same
 * snapshots. So the deletion stays safe however late it comes.
 */
final class Removal {
  /** Past this many chunks that could not be copied, nothing is deleted. */
  private static final int MAX_AT_RISK = 1 << 20;

  long deleted;
  long repacked;
  long freedBytes;

  private final ContentStore store;
  private final Containers containers;
  private final Marks marks;
  private final Lease lease;
  private final Duration patience;
  private final Reporter reporter;

  /** Those that are retired, and not deleted yet. */
  private final Map<ContainerId, Usage> waiting = new LinkedHashMap<>();

  /** Those that hold a needed chunk that cannot be read. */
  private final Set<ContainerId> stuck = new HashSet<>();

  Removal(ContentStore store, Marks marks, Lease lease, Duration patience, Reporter reporter) {
    this.store = store;
    this.marks = marks;
    this.lease = lease;
    this.patience = patience;
    this.reporter = reporter;
    containers = store.containers();
  }

  Collection<Usage> waiting() {
    return waiting.values();
  }

  /** Copies what is live in these containers, and deletes them if that can be done now. */
  void remove(List<Usage> group) {
    evacuate(group);
    retire(group.stream().filter(usage -> !stuck.contains(usage.id())).toList());
  }

  private void retire(List<Usage> group) {
    containers.retirements().retire(group.stream().map(Usage::id).toList());
    group.forEach(usage -> waiting.put(usage.id(), usage));
    Set<ContainerId> released =
        waiting.isEmpty() ? Set.of() : lease.released(waiting.keySet(), patience);
    if (!released.isEmpty()) {
      marks.catchUp();
      evacuate(List.copyOf(waiting.values()));
      delete(dispensable(released));
    }
  }

  /**
   * On a full disk the copies hold the space that is needed to go on, so they are removed in turn.
   */
  private void evacuate(List<Usage> group) {
    Map<ContainerId, Usage> needy = new LinkedHashMap<>();
    for (Usage usage : group) {
      if (usage.hasUncopied() && !stuck.contains(usage.id())) {
        needy.put(usage.id(), usage);
      }
    }
    if (needy.isEmpty()) {
      return;
    }
    Mover mover = new Mover(store, marks.candidates.size());
    try (mover) {
      containers.outlines(
          needy.keySet(),
          (outline, manifest) -> {
            Usage usage = Objects.requireNonNull(needy.get(outline.id()));
            mover.copy(manifest.head(), usage.uncopied(manifest), loss -> onLoss(usage.id(), loss));
          },
          this::onLoss);
      freedBytes -= mover.finish();
      marks.elsewhere.addAll(mover.begun());
      needy.keySet().removeIf(stuck::contains);
      needy.values().forEach(Usage::noteCopied);
    } catch (DiskFullException e) {
      List<Usage> useless = marks.add(mover.begun(), _ -> {});
      freedBytes -= useless.stream().mapToLong(Usage::storedBytes).sum();
      containers.retirements().retire(useless.stream().map(Usage::id).toList());
      useless.forEach(usage -> waiting.put(usage.id(), usage));
      Set<ContainerId> released = lease.released(waiting.keySet(), patience);
      marks.catchUp();
      delete(dispensable(released));
      throw e;
    }
  }

  private void onLoss(ContainerId id, StorageException failure) {
    if (!(failure instanceof DamagedException)) {
      throw failure;
    }
    stuck.add(id);
    if (!containers.isGone(id)) {
      reporter.damage(failure);
    }
  }

  private Manifest manifestOf(Usage usage) {
    return containers.manifest(containers.head(usage.id()));
  }

  /**
   * Step 4. A container may hold the only other copy of a chunk whose marked copy is on its way
   * out.
   */
  private List<Usage> dispensable(Set<ContainerId> released) {
    Set<ContainerId> retired = containers.retirements().list();
    Set<ContainerId> lasting = new HashSet<>(containers.list());
    lasting.removeAll(retired);
    if (!lasting.containsAll(marks.elsewhere)) {
      return List.of();
    }
    try {
      Set<ByteBuffer> atRisk = new HashSet<>();
      for (Usage usage : marks.candidates.values()) {
        if (usage.hasUncopied() && !lasting.contains(usage.id())) {
          usage
              .uncopied(manifestOf(usage))
              .forEach(chunk -> atRisk.add(ByteBuffer.wrap(chunk.fingerprint())));
        }
        if (atRisk.size() > MAX_AT_RISK) {
          return List.of();
        }
      }
      return waiting.values().stream()
          .filter(usage -> released.contains(usage.id()) && !holdsAny(usage, atRisk))
          .toList();
    } catch (DamagedException _) {
      // Another prune has deleted it. The next sorts that out.
      return List.of();
    }
  }

  private boolean holdsAny(Usage usage, Set<ByteBuffer> fingerprints) {
    if (fingerprints.isEmpty()) {
      return false;
    }
    Manifest manifest = manifestOf(usage);
    boolean[] found = {false};
    for (int region = 0; region < manifest.regions(); region++) {
      manifest.forEach(
          region,
          (fingerprint, _, _) -> found[0] |= fingerprints.contains(ByteBuffer.wrap(fingerprint)));
    }
    return found[0];
  }

  private void delete(List<Usage> group) {
    if (group.isEmpty()) {
      return;
    }
    // Nothing is deleted on the strength of a change that a power loss could undo.
    new Snapshots(store).sync();
    containers.sync();
    Reporter.checkInterrupt();
    containers.delete(group.stream().map(Usage::id).toList());
    for (Usage usage : group) {
      waiting.remove(usage.id());
      marks.candidates.remove(usage.id());
      deleted += usage.isDead() ? 1 : 0;
      repacked += usage.isDead() ? 0 : 1;
      freedBytes += usage.storedBytes();
      reporter.advance(1, usage.storedBytes());
    }
  }
}
