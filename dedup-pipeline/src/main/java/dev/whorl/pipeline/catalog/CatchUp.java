package dev.whorl.pipeline.catalog;

import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Inventory;
import dev.whorl.pipeline.storage.Damage;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Brings an index up to date with the storage. It needs the catalogue's lock. */
final class CatchUp {
  private final FingerprintIndex index;
  private final Containers containers;
  private final ContainerTable table;
  private final Census census;
  private final ManifestLoader loader;
  private final LossReport losses;

  /** Containers that exist, but whose manifest cannot be read. */
  private final Map<ContainerId, StorageException> unreadable = new LinkedHashMap<>();

  /** Null if nothing that was listed is still to be entered. */
  private @Nullable Backlog backlog;

  private boolean reentered;

  /**
   * False if the last listing found containers gone. A prune is then at work, and a listing may
   * have missed its new ones.
   */
  private boolean settled;

  CatchUp(
      FingerprintIndex index,
      Containers containers,
      ContainerTable table,
      Census census,
      ManifestLoader loader,
      LossReport losses) {
    this.index = index;
    this.containers = containers;
    this.table = table;
    this.census = census;
    this.loader = loader;
    this.losses = losses;
  }

  /** Lists all containers, and enters each that has no mark. */
  void fully() {
    Inventory.Listing listing = containers.inventory().list();
    take(listing);
    finish();
    if (unreadable.isEmpty()) {
      // They were listed first, so they describe no container that is left to be found.
      Backlog.unreadAmong(index, listing.notes().summaries().keySet())
          .forEach(name -> Backlog.markRead(index, name));
    }
    noteProgress();
    census.save();
  }

  /**
   * Lists all containers, and leaves those without a mark to {@link #step}.
   *
   * @param besideWriters whether a writer may rely on the listing
   */
  void onDemand(boolean besideWriters) {
    Inventory inventory = containers.inventory();
    take(besideWriters ? inventory.list() : inventory.listForReading());
    census.save();
  }

  /** Lists all but the containers, and enters those of others that summaries tell of. */
  void withoutListing() {
    Inventory.Notes notes = containers.inventory().notes();
    table.takeRetirements(notes.retired());
    if (notes.damageChanged()) {
      reentered = false;
    }
    containers
        .summaries()
        .read(
            Backlog.unreadAmong(index, notes.summaries().keySet()),
            table::lacks,
            summary -> {
              summary.outlines().stream()
                  .filter(outline -> table.lacks(outline.id()))
                  .forEach(outline -> Backlog.enter(containers, loader, outline));
              Backlog.markRead(index, summary.name());
            });
  }

  private void take(Inventory.Listing listing) {
    Set<ContainerId> listed = new LinkedHashSet<>(listing.containers());
    boolean removed = backlog != null && !listed.containsAll(backlog.lacking());
    removed |= table.takeListing(listed, listing.notes().retired(), census.isLarge(listed.size()));
    if (removed || listing.notes().damageChanged()) {
      losses.reset();
      reentered = false;
    }
    settled = !removed;
    reentered &= unreadable.values().stream().allMatch(Damage::isShownBy);
    unreadable.clear();
    backlog = new Backlog(index, containers, loader, this::onUnreadable, listing, listed);
    if (census.recount(table.liveCount())) {
      reenter(table.shadowed());
    }
    noteProgress();
  }

  /** Enters all that is left of the last listing. */
  void finish() {
    if (backlog != null) {
      backlog.finish();
      noteProgress();
    }
  }

  /**
   * Enters a little of what is left, and returns false if nothing was. See {@link Backlog#step}.
   */
  boolean step(@Nullable String snapshot) {
    if (backlog == null) {
      return false;
    }
    backlog.step(snapshot);
    noteProgress();
    return true;
  }

  /** Tells the census how far the index is with this command's listing, if it made one. */
  void noteProgress() {
    if (backlog != null && backlog.lacking().isEmpty()) {
      backlog = null;
    }
    if (table.epoch().isListed()) {
      census.noteListed(
          (backlog == null ? 0 : backlog.lacking().size())
              + unreadable.values().stream().filter(cause -> !Damage.isShownBy(cause)).count());
    }
  }

  /** One bad container must not keep the others from being read. */
  private void onUnreadable(ContainerId id, StorageException failure) {
    if (containers.isGone(id)) {
      settled = false;
    } else {
      unreadable.put(id, failure);
    }
  }

  /**
   * Enters every manifest again, once. Of two containers with the same chunk the index names one,
   * and this finds the other when that one is gone or damaged.
   */
  void reenter() {
    if (!reentered) {
      reenter(table.numbers());
      reentered = true;
    }
  }

  private void reenter(List<Long> numbers) {
    Map<ContainerId, Long> numberOf = new LinkedHashMap<>();
    for (Long number : numbers) {
      ContainerId id = table.idOf(number);
      if (id != null) {
        numberOf.put(id, number);
      }
    }
    containers.outlinesPastArchived(
        numberOf.keySet(),
        (outline, manifest) ->
            loader.enter(manifest, Objects.requireNonNull(numberOf.get(outline.id()))),
        this::onUnreadable);
  }

  /** Whether the containers have been listed, and all of them entered that can be. */
  boolean isComplete() {
    return table.wasListed() && backlog == null;
  }

  boolean isSettled() {
    return settled;
  }

  Collection<StorageException> unreadable() {
    return unreadable.values();
  }
}
