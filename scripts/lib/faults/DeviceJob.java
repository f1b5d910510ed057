import dev.whorl.device.BlockDevice;
import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.flashcache.CacheOptions;
import dev.whorl.flashcache.FlashCache;
import dev.whorl.flashcache.WritePolicy;
import dev.whorl.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/**
 * A session of a volume, or of a cache that writes back, as their servers drive them. It goes on
 * after a failure. Each block holds one numbered pattern, of which 0 is zeros.
 */
final class DeviceJob implements Sweep.Job {
  private static final int BLOCK = 4096;
  private static final int BLOCKS = 24;

  private final boolean isCache;
  private final Path folder;
  private final Path origin;

  /** For each block, the patterns that a read may give now, and those that may outlast a close. */
  private final List<Set<Integer>> visible = new ArrayList<>();

  private final List<Set<Integer>> durable = new ArrayList<>();
  private boolean succeeded;

  DeviceJob(String kind, Path scratch) {
    isCache = kind.equals("cache");
    folder = scratch.resolve(kind);
    origin = scratch.resolve("origin");
  }

  @Override
  public void prepare() throws IOException {
    if (isCache) {
      Files.write(origin, new byte[BLOCKS * BLOCK]);
    } else {
      Volume.create(folder, BLOCKS * BLOCK);
    }
    try (BlockDevice device = open()) {
      for (int block = 0; block < BLOCKS / 2; block++) {
        device.write((long) block * BLOCK, pattern(block + 1));
      }
    }
  }

  /** A cache refuses a copy of its origin. */
  @Override
  public boolean startsFromCopy() {
    return !isCache;
  }

  @Override
  public boolean run() {
    visible.clear();
    durable.clear();
    for (int block = 0; block < BLOCKS; block++) {
      visible.add(new HashSet<>(Set.of(block < BLOCKS / 2 ? block + 1 : 0)));
      durable.add(new HashSet<>(visible.getLast()));
    }
    succeeded = true;
    step(() -> work(open()));
    return succeeded;
  }

  private void work(BlockDevice device) {
    try {
      Random random = new Random(1);
      for (int round = 0; round < 3; round++) {
        for (int i = 0; i < 6; i++) {
          write(device, random.nextInt(BLOCKS), i == 0 ? 0 : random.nextInt(1, 2 * BLOCKS));
          int block = random.nextInt(BLOCKS);
          step(() -> read(device, block, visible));
        }
        persist(device::flush);
        if (round == 1) {
          step(device instanceof FlashCache cache ? cache::drain : ((Volume) device)::collect);
        }
      }
      step(() -> requireUndamaged(device));
    } finally {
      persist(device::close);
    }
  }

  @Override
  public void judge() throws IOException {
    try (BlockDevice device = open()) {
      for (int block = 0; block < BLOCKS; block++) {
        read(device, block, durable);
      }
      requireUndamaged(device);
      if (device instanceof FlashCache cache) {
        cache.drain();
      }
    }
    for (int block = 0; isCache && block < BLOCKS; block++) {
      requireAmong(ByteBuffer.wrap(Files.readAllBytes(origin), block * BLOCK, BLOCK), block, durable);
    }
  }

  private BlockDevice open() {
    return isCache
        ? FlashCache.open(
            origin, folder, 1 << 20, CacheOptions.defaults().withWritePolicy(WritePolicy.BACK))
        : Volume.open(folder);
  }

  private void write(BlockDevice device, int block, int pattern) {
    long position = (long) block * BLOCK;
    if (step(
        pattern == 0
            ? () -> device.zero(position, BLOCK)
            : () -> device.write(position, pattern(pattern)))) {
      visible.get(block).clear();
    }
    visible.get(block).add(pattern);
    durable.get(block).add(pattern);
  }

  private void persist(Runnable action) {
    if (step(action)) {
      for (int block = 0; block < BLOCKS; block++) {
        durable.get(block).retainAll(visible.get(block));
      }
    }
  }

  private boolean step(Runnable action) {
    try {
      action.run();
      return true;
    } catch (DamagedException | ForeignFileException e) {
      throw new AssertionError("it reports damage: " + e.getMessage());
    } catch (StorageException _) {
      succeeded = false;
      return false;
    }
  }

  private static void read(BlockDevice device, int block, List<Set<Integer>> allowed) {
    ByteBuffer bytes = ByteBuffer.allocate(BLOCK);
    device.read((long) block * BLOCK, bytes);
    requireAmong(bytes.clear(), block, allowed);
  }

  private static void requireAmong(ByteBuffer bytes, int block, List<Set<Integer>> allowed) {
    Sweep.require(
        allowed.get(block).stream().anyMatch(pattern -> pattern(pattern).equals(bytes)),
        "block " + block + " has none of the patterns " + allowed.get(block));
  }

  private static void requireUndamaged(BlockDevice device) {
    if (device instanceof FlashCache cache) {
      Sweep.require(cache.damagedBlocks() == 0, "it counts damaged blocks");
    } else {
      List<String> damage = ((Volume) device).check();
      Sweep.require(damage.isEmpty(), "it reports damage: " + damage);
    }
  }

  private static ByteBuffer pattern(int number) {
    byte[] bytes = new byte[BLOCK];
    if (number != 0) {
      new Random(number).nextBytes(bytes);
    }
    return ByteBuffer.wrap(bytes);
  }
}
