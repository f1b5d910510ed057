package dev.whorl.volume.path;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.DamagedException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.volume.VolumeStatistics;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.page.Page;
import dev.whorl.volume.table.BlockMap;
import dev.whorl.volume.table.Counts;
import dev.whorl.volume.table.Digest;
import dev.whorl.volume.table.Tables;
import java.nio.ByteBuffer;

/** What only looks at the map. The lock is never held for more than a leaf or a request. */
final class Reads {
  /** How many leaves one extent may take, so that the answer comes soon. */
  private static final int MAX_EXTENT_STEPS = 4096;

  private final Tables tables;

  Reads(Tables tables) {
    this.tables = tables;
  }

  /** The caller keeps these addresses from changing, and so their blocks from being freed. */
  void read(long first, ByteBuffer into) {
    long[] blocks = new long[AlignedDevice.blocksIn(into)];
    int[] checksums = new int[blocks.length];
    synchronized (tables) {
      for (int i = 0; i < blocks.length; i++) {
        long entry = tables.map.get(first + i);
        blocks[i] = BlockMap.blockOf(entry);
        checksums[i] = (int) entry;
      }
    }
    tables.file.readBlocks(blocks, into);
    Digest digest = new Digest();
    for (int i = 0; i < blocks.length; i++) {
      ByteBuffer block = AlignedDevice.block(into, i);
      if (blocks[i] == BlockMap.HOLE) {
        Digest.zero(block);
      } else if (digest.checksum(block) != checksums[i]) {
        throw tables.file.damage(
            "the block for byte "
                + (first + i) * Layout.BLOCK_BYTES
                + " of the volume fails its checksum");
      }
    }
  }

  BlockDevice.Extent extent(long position, long length) {
    long first = position / Layout.BLOCK_BYTES;
    long end = Math.ceilDiv(position + length, Layout.BLOCK_BYTES);
    boolean hole;
    synchronized (tables) {
      hole = tables.map.get(first) == BlockMap.HOLE;
    }
    long at = first + 1;
    for (int step = 0; step < MAX_EXTENT_STEPS && at < end; step++) {
      long next = extend(at, hole);
      if (next == at) {
        break;
      }
      at = next;
    }
    return new BlockDevice.Extent(Math.min(length, at * Layout.BLOCK_BYTES - position), hole);
  }

  /** Goes on to the end of a leaf, or of missing ones. Damage ends the extent before it. */
  private long extend(long from, boolean hole) {
    synchronized (tables) {
      try {
        long at = tables.map.skipMissing(from, _ -> {});
        if (at > from) {
          return hole ? at : from;
        }
        long end = (from / BlockMap.LEAF_ADDRESSES + 1) * BlockMap.LEAF_ADDRESSES;
        while (at < end && (tables.map.get(at) == BlockMap.HOLE) == hole) {
          at++;
        }
        return at;
      } catch (DamagedException _) {
        return from;
      }
    }
  }

  VolumeStatistics statistics() {
    long mapped = 0;
    long stored = 0;
    long metadata = 1;
    long free = 0;
    long filePages = tables.file.pages();
    for (int group = 0; ; group++, metadata++) {
      synchronized (tables) {
        if (group == tables.counts.groups()) {
          break;
        }
        Page page = tables.pages.get(Layout.pageOfCounts(group));
        for (int i = 0; i < Layout.GROUP_BLOCKS; i++) {
          long count = page.count(i);
          if (count == Counts.RESERVED) {
            metadata++;
          } else if (count >= Counts.NEW) {
            stored++;
            mapped += count - 1;
          } else if (Layout.pageOfBlock(Layout.firstOf(group) + i) < filePages) {
            free++;
          }
        }
      }
    }
    int block = Layout.BLOCK_BYTES;
    return new Totals(
        mapped * block, stored * block, metadata * block, free * block, tables.isExact());
  }

  private record Totals(
      long mappedBytes, long storedBytes, long metadataBytes, long freeBytes, boolean isExact)
      implements VolumeStatistics {}
}
