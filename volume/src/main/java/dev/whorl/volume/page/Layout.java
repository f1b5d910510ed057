package dev.whorl.volume.page;

import dev.whorl.device.io.AlignedDevice;

/**
 * Where things lie in the file {@code volume}, in pages of 4 KiB.
 *
 * <pre>
 * file:  | header | group | group | ...
 * group: | page of counts | 1,008 blocks |
 * </pre>
 *
 * Blocks are numbered from 0 across the groups. Each holds data, or a page of the map; block 0 is
 * the map's root.
 */
public final class Layout {
  public static final int BLOCK_BYTES = AlignedDevice.BLOCK_BYTES;
  public static final int GROUP_BLOCKS = Page.COUNTS;

  /** So that the file stays under ext4's 16 TiB, and a block's number fits in 32 bits. */
  public static final int MAX_GROUPS = (int) (0xFFFF_FFF0L / (GROUP_BLOCKS + 1));

  private Layout() {}

  public static long pageOfBlock(long block) {
    return 2 + block + block / GROUP_BLOCKS;
  }

  public static long pageOfCounts(int group) {
    return 1 + (long) group * (GROUP_BLOCKS + 1);
  }

  public static int groupOf(long block) {
    return (int) (block / GROUP_BLOCKS);
  }

  public static long firstOf(int group) {
    return (long) group * GROUP_BLOCKS;
  }
}
