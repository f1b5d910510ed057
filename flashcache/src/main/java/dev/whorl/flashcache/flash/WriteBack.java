package dev.whorl.flashcache.flash;

import dev.whorl.flashcache.policy.Bounds;
import dev.whorl.flashcache.policy.Spot;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The dirty data of some {@link Blocks}: making it durable there, and handing it out to go home.
 */
public final class WriteBack {
  /** Dirty blocks in the order of their addresses, all sound, and their bytes in that order. */
  public record Batch(NavigableMap<Long, Spot> spots, ByteBuffer bytes) {}

  private final Blocks blocks;
  private final DirtyBlocks dirty;
  private final Object committing = new Object();

  /** Whether changes were taken for a commit that then failed. */
  private boolean behind;

  public WriteBack(Blocks blocks) {
    this.blocks = blocks;
    dirty = blocks.dirty;
  }

  public int size() {
    synchronized (blocks) {
      return dirty.size();
    }
  }

  public int freeUnits() {
    synchronized (blocks) {
      return blocks.space.freeUnits();
    }
  }

  public long highestAddress() {
    synchronized (blocks) {
      return dirty.highestAddress();
    }
  }

  public boolean isAnyDirty(long first, int count) {
    synchronized (blocks) {
      return dirty.size() > 0
          && LongStream.range(first, first + count).anyMatch(address -> dirty.get(address) != null);
    }
  }

  /** Notes that the origin has been given newer data for these addresses. */
  public void supersede(long first, int count) {
    synchronized (blocks) {
      for (int i = 0; i < count; i++) {
        dirty.set(first + i, null);
      }
    }
  }

  /**
   * Makes every change so far durable, and frees the units that only the log still pinned. The
   * origin and the blocks are synced first, because the log's records vouch for them.
   */
  public void commit(Runnable flushOrigin) {
    synchronized (committing) {
      Map<Long, Spot> changes;
      synchronized (blocks) {
        if (dirty.hasChanges() && dirty.size() > 0) {
          blocks.file.spill();
        }
        changes = dirty.takeChanges();
      }
      boolean retries = behind;
      behind = retries || !changes.isEmpty();
      flushOrigin.run();
      if (behind) {
        if (!dirty.logged().isEmpty()) {
          blocks.file.sync();
        }
        blocks.log.commit(changes, dirty.logged(), retries);
        behind = false;
        synchronized (blocks) {
          dirty.committed();
        }
      }
    }
  }

  /**
   * Reads the oldest dirty blocks, passing over those that are bad. They stay pinned until {@link
   * #finish}, so no other block can come to have the same spot. Null if there are none.
   */
  public @Nullable Batch begin(int count) {
    NavigableMap<Long, Spot> spots;
    ByteBuffer bytes;
    Reading reading;
    synchronized (blocks) {
      spots = dirty.oldest(count);
      if (spots.isEmpty()) {
        return null;
      }
      bytes = ByteBuffer.allocate(spots.size() * Bounds.BLOCK_BYTES);
      reading = new Reading(bytes);
      int number = 0;
      for (Spot spot : spots.values()) {
        reading.choose(number++, spot, blocks.file, blocks.space, blocks.bounds);
        blocks.space.pin(spot.unit(blocks.bounds));
      }
    }
    blocks.fetch(reading);
    List<Long> addresses = List.copyOf(spots.keySet());
    for (int number = 0, kept = 0; number < addresses.size(); number++) {
      if (reading.bad.get(number)) {
        lose(addresses.get(number), reading.spot(number));
        spots.remove(addresses.get(number));
      } else {
        bytes.put(
            kept++ * Bounds.BLOCK_BYTES, bytes, number * Bounds.BLOCK_BYTES, Bounds.BLOCK_BYTES);
      }
    }
    return new Batch(spots, bytes);
  }

  private void lose(long address, Spot spot) {
    synchronized (blocks) {
      if (spot.equals(dirty.get(address))) {
        dirty.lost().add(address);
      }
      blocks.space.unpin(spot.unit(blocks.bounds));
    }
  }

  /** Ends a batch. If it is durably {@code home}, what was not overwritten meanwhile is clean. */
  public void finish(Batch batch, boolean home) {
    synchronized (blocks) {
      batch.spots.forEach(
          (address, spot) -> {
            if (home && spot.equals(dirty.get(address))) {
              dirty.set(address, null);
            }
            blocks.space.unpin(spot.unit(blocks.bounds));
          });
    }
  }

  /** Throws if a batch has passed over a block that is still dirty. */
  public void requireNoneLost() {
    synchronized (blocks) {
      if (!dirty.lost().isEmpty()) {
        throw blocks.lossOf(dirty.lost().size(), Collections.min(dirty.lost()));
      }
    }
  }
}
