package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Entry;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Sends each entry that is not a folder its way: kept, linked, made at once, or queued for its
 * data. Only the walk calls it.
 */
final class Leaves implements AutoCloseable {
  /** How many names of linked files may be on their way or waiting, before the walk waits. */
  private static final int MAX_LINKED = 2048;

  /** The same for the extended attributes of all that is on its way. */
  private static final long MAX_ATTRIBUTE_BYTES = 16 << 20;

  private final Tally tally;
  private final Existing existing;
  private final FileWriters files;
  private final ContentReader reader;
  private final LinkKeys keys = new LinkKeys();

  /** The linked files whose first name may still be on its way, and their further names. */
  private final Set<Stash.Slot> started = new HashSet<>();

  private List<Placement> waiting = new ArrayList<>();
  private long attributeBytes;

  Leaves(ContentStore store, ReadBudget budget, Existing existing, Tally tally) {
    this.tally = tally;
    this.existing = existing;
    files = new FileWriters(tally, store::read);
    reader = store.reader(budget, ContentReader.Delivery.PARALLEL);
  }

  void add(TargetFolder parent, Entry entry, Trail trail) {
    place(
        new Placement(
            parent, entry, trail, LinkKeys.isShared(entry) ? slot(parent, entry, trail) : null));
    attributeBytes += Attribute.bytesOf(entry.attributes());
    if (started.size() + waiting.size() > MAX_LINKED || attributeBytes > MAX_ATTRIBUTE_BYTES) {
      flush();
    }
  }

  /**
   * Waits until all that was added is done. If the first name of a file failed, the next takes its
   * turn.
   */
  void flush() {
    while (true) {
      reader.flush();

      started.clear();
      attributeBytes = 0;
      if (waiting.isEmpty()) {
        return;
      }
      List<Placement> due = waiting;
      waiting = new ArrayList<>();
      for (Placement place : due) {
        place(place);
        place.parent().release();
      }
    }
  }

  /** Drops what is not done, and waits for the other threads. */
  @Override
  public void close() {
    try (files) {
      reader.close();
    }
  }

  private Stash.@Nullable Slot slot(TargetFolder parent, Entry entry, Trail trail) {
    try {
      return parent.stash(tally).slot(keys.of(entry));
    } catch (SystemException e) {
      tally.failed("keep the hard links of", trail, e);
      return null;
    }
  }

  private void place(Placement place) {
    Stash.Slot slot = place.slot();
    if (slot != null && started.contains(slot)) {
      place.parent().hold();
      waiting.add(place);
      return;
    }
    try {
      Status found = existing.find(place);
      if (found != null && !place.claim(() -> {})) {
        return;
      }
      if (found != null
          && !existing.mayReplace(place.folder(), found, place.entry(), place.trail())) {
        tally.skipped(place.entry());
      } else if (slot == null || !link(place, slot, found)) {
        if (found != null && existing.keepIfUnchanged(place, found)) {
          tally.skipped(place.entry());
        } else {
          write(place);
        }
      }
    } catch (SystemException e) {
      tally.unwritable("restore", place.trail(), e);
    }
  }

  /** Returns false if there is nothing to link to yet. */
  private boolean link(Placement place, Stash.Slot slot, @Nullable Status found)
      throws SystemException {
    Status first = slot.status();
    if (first == null) {
      return false;
    }
    if (found != null && existing.isLinked(place, found, first)) {
      tally.skipped(place.entry());
    } else if (place.claim(() -> slot.linkTo(place))) {
      tally.restoredFile(place.entry(), place.entry().status().size());
    }
    return true;
  }

  private void write(Placement place) throws SystemException {
    Entry entry = place.entry();
    if (entry.type() != FileType.FILE) {
      Nodes.restore(place, tally);
      return;
    }
    if (place.slot() != null) {
      started.add(place.slot());
    }
    place.parent().hold();
    reader.read(entry.content(), files.receiver(place));
  }
}
