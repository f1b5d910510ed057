package dev.whorl.volume.path;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.volume.Persistence;
import dev.whorl.volume.order.Delayed;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.table.BlockMap;
import dev.whorl.volume.table.Counts;
import dev.whorl.volume.table.Digest;
import dev.whorl.volume.table.Tables;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A volume with tiny limits on a disk that can lose power, and an audit that trusts none of its
 * code.
 */
final class Rig {
  static final int BLOCK = 4096;

  /** The workload's range begins just before a page of the map's third level ends. */
  static final long WINDOW_START = 504 * 504 - 10;

  static final int WINDOW_BLOCKS = 96;

  /** Cold data at the start, so that the workload makes the file grow by a group. */
  static final int FILLER_BLOCKS = 985;

  Persistence persistence = Persistence.WEAK;
  List<Delayed.Step> order = Delayed.Step.ORDER;
  long maxCount = Counts.MAX;
  boolean background;

  /** The caller whose syncs do nothing, once the volume has been made. */
  String ignoredSync;

  Settings settings() {
    return new Settings(
        persistence,
        Duration.ofMillis(1),
        12,
        IndexOptions.defaults().withStore(Store.SSD).withMemoryBytes(256 << 10),
        new EngineOpener(DeviceProfile.typical(Store.SSD)),
        20,
        1,
        4,
        maxCount,
        order,
        background);
  }

  CrashingDisk create(Path root, RandomGenerator random) {
    CrashingDisk disk = new CrashingDisk(root);
    VolumeFolder.create(
        disk, root.resolve("v"), (WINDOW_START + WINDOW_BLOCKS) * BLOCK, settings());
    try (OpenVolume volume = open(disk)) {
      byte[] filler = new byte[FILLER_BLOCKS * BLOCK];
      random.nextBytes(filler);
      volume.write(0, ByteBuffer.wrap(filler));
    }
    if (ignoredSync != null) {
      disk.ignoreSyncs(site -> site.name().endsWith(ignoredSync));
    }
    return disk;
  }

  OpenVolume open(CrashingDisk disk) {
    return OpenVolume.open(disk, disk.root().resolve("v"), settings());
  }

  static BlockDevice window(BlockDevice volume) {
    long start = WINDOW_START * BLOCK;
    return new BlockDevice() {
      @Override
      public long size() {
        return WINDOW_BLOCKS * BLOCK;
      }

      @Override
      public void read(long position, ByteBuffer into) {
        volume.read(start + position, into);
      }

      @Override
      public void write(long position, ByteBuffer from) {
        volume.write(start + position, from);
      }

      @Override
      public void zero(long position, long length) {
        volume.zero(start + position, length);
      }

      @Override
      public void trim(long position, long length) {
        volume.trim(start + position, length);
      }

      @Override
      public void flush() {
        volume.flush();
      }

      @Override
      public void close() {}
    };
  }

  /**
   * No count is too low, and the index names only blocks that hold its data. If exact, nothing is
   * too high.
   */
  static void audit(OpenVolume volume, boolean exact) {
    Tables tables = volume.tables;
    Map<Long, Long> mappings = new HashMap<>();
    Set<Long> mapPages = new HashSet<>();
    LongStream.concat(
            LongStream.range(0, FILLER_BLOCKS),
            LongStream.range(WINDOW_START, WINDOW_START + WINDOW_BLOCKS))
        .forEach(
            address -> {
              tables.map.skipMissing(address, mapPages::add);
              mappings.merge(BlockMap.blockOf(tables.map.get(address)), 1L, Long::sum);
            });
    mappings.remove(0L);
    for (long block : Stream.concat(mappings.keySet().stream(), mapPages.stream()).toList()) {
      require(block < tables.counts.blocks(), "a block in use lies past the groups");
      require(
          tables.counts.of(Layout.groupOf(block)) != null, "the counts of a block in use are lost");
    }
    for (long block = 0; block < tables.counts.blocks(); block++) {
      long needed =
          mapPages.contains(block) ? Counts.RESERVED : mappings.getOrDefault(block, -1L) + 1;
      require(tables.counts.get(block) >= needed, "a count is too low");
      require(!exact || tables.counts.get(block) == needed, "a count is too high");
    }
    Set<ByteBuffer> named = new HashSet<>();
    volume.index.forEach(
        (key, block) -> {
          require(
              block < tables.counts.blocks() && tables.counts.get(block) != Counts.FREE,
              "the index names a free block");
          named.add(ByteBuffer.wrap(key.clone()));
          require(
              fingerprintOf(tables, block).equals(ByteBuffer.wrap(key)),
              "the index names a reused block");
        });
    if (exact) {
      mappings
          .keySet()
          .forEach(
              block ->
                  require(
                      named.contains(fingerprintOf(tables, block)), "a fingerprint is missing"));
    }
  }

  private static ByteBuffer fingerprintOf(Tables tables, long block) {
    ByteBuffer data = ByteBuffer.allocate(BLOCK);
    ByteBuffer key = ByteBuffer.allocate(Digest.KEY_BYTES);
    tables.file.readBlocks(new long[] {block}, data);
    new Digest().fingerprint(data, key);
    return key.flip();
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new AssertionError(otherwise);
    }
  }
}
