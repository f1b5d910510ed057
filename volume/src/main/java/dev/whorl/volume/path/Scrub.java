package dev.whorl.volume.path;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.device.io.Failures;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.table.Tables;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads all of a volume that is in use, and lists the ranges that cannot be read. */
final class Scrub {
  private static final int MAX_LINES = 100;
  private static final int BLOCK = Layout.BLOCK_BYTES;

  private final BlockDevice volume;
  private final Tables tables;
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(AlignedDevice.PIECE_BLOCKS * BLOCK);
  private final List<String> lines = new ArrayList<>();
  private long unlisted;
  private long badFrom;
  private long badTo;
  private boolean mapIsSound = true;

  Scrub(BlockDevice volume, Tables tables) {
    this.volume = volume;
    this.tables = tables;
  }

  /** Returns whether the map is sound. */
  boolean run() {
    for (long at = 0; at < volume.size(); ) {
      long sound;
      synchronized (tables) {
        sound = Math.min(volume.size(), tables.map.skipDamaged(at / BLOCK) * BLOCK);
      }
      if (sound > at) {
        mapIsSound = false;
        noteBad(at, sound);
        at = sound;
      } else {
        BlockDevice.Extent extent = volume.extent(at, volume.size() - at);
        if (!extent.hole()) {
          read(at, at + extent.length(), buffer.capacity());
        }
        at += extent.length();
      }
    }
    endRange();
    return mapIsSound;
  }

  private void read(long from, long to, int step) {
    for (long at = from; at < to; at += step) {
      int length = (int) Math.min(step, to - at);
      try {
        volume.read(at, buffer.slice(0, length));
      } catch (StorageException e) {
        if (step > BLOCK) {
          read(at, at + length, BLOCK);
        } else {
          Failures.requireDamage(e);
          noteBad(at, at + length);
        }
      }
    }
  }

  private void noteBad(long from, long to) {
    if (from != badTo) {
      endRange();
      badFrom = from;
    }
    badTo = to;
  }

  private void endRange() {
    if (badFrom < badTo) {
      note("the " + (badTo - badFrom) + " bytes from byte " + badFrom + " on cannot be read");
    }
    badFrom = badTo;
  }

  void note(String damage) {
    if (lines.size() < MAX_LINES) {
      lines.add(damage);
    } else {
      unlisted++;
    }
  }

  List<String> lines() {
    return unlisted == 0
        ? List.copyOf(lines)
        : Stream.concat(lines.stream(), Stream.of("and " + unlisted + " more")).toList();
  }
}
