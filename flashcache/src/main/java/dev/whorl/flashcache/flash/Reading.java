package dev.whorl.flashcache.flash;

import dev.whorl.device.io.AlignedDevice;
import dev.whorl.flashcache.policy.Bounds;
import dev.whorl.flashcache.policy.Space;
import dev.whorl.flashcache.policy.Spot;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One read of cached blocks into a buffer. Their spots are chosen and pinned under the cache's
 * lock, read and checked outside it, and then released under it.
 */
final class Reading {
  final @Nullable Spot[] spots;

  /** The blocks that were chosen, and turned out bad. */
  final BitSet bad = new BitSet();

  private final ByteBuffer into;
  private final BitSet onFlash = new BitSet();

  Reading(ByteBuffer into) {
    this.into = into;
    spots = new Spot[AlignedDevice.blocksIn(into)];
  }

  void choose(int number, Spot spot, BlockFile file, Space space, Bounds bounds) {
    spots[number] = spot;
    space.pin(spot.unit(bounds));
    onFlash.set(number, !file.readFromTail(spot, AlignedDevice.block(into, number)));
  }

  /** Neighbours on the flash are read together. */
  void fetch(BlockFile file, Coder coder) {
    for (int first = onFlash.nextSetBit(0), end; first >= 0; first = onFlash.nextSetBit(end)) {
      end = first + 1;
      while (onFlash.get(end)
          && spot(end).position() == spot(end - 1).position() + Bounds.BLOCK_BYTES) {
        end++;
      }
      if (!read(file, first, end)) {
        for (int number = first; number < end; number++) {
          bad.set(number, !read(file, number, number + 1));
        }
      }
    }
    for (int number = 0; number < spots.length; number++) {
      Spot spot = spots[number];
      if (spot != null && !coder.restore(AlignedDevice.block(into, number), spot)) {
        bad.set(number);
      }
    }
  }

  void release(Space space, Bounds bounds) {
    for (Spot spot : spots) {
      if (spot != null) {
        space.unpin(spot.unit(bounds));
      }
    }
  }

  private boolean read(BlockFile file, int first, int end) {
    int length = (end - 1 - first) * Bounds.BLOCK_BYTES + spot(end - 1).length();
    return file.read(spot(first).position(), into.slice(first * Bounds.BLOCK_BYTES, length));
  }

  Spot spot(int number) {
    return Objects.requireNonNull(spots[number]);
  }
}
