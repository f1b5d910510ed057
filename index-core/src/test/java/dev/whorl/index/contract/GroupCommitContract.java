package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.order;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.OtherProcess;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.log.LogLayout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Power cuts among commits. */
public interface GroupCommitContract extends Subject {
  int WRITERS = 8;

  /** The keys of writer w are numbered from w times this. */
  long KEYS_APART = 1_000_000;

  @Test
  default void aPowerCutKeepsWhatWasAcknowledgedAndAPrefixOfEachThread(
      @TempDir(factory = InMemory.class) Path scratch) {
    SplittableRandom random = new SplittableRandom(Seeds.next("group commit"));
    CrashingDisk disk = new CrashingDisk(scratch.resolve("live"));
    AtomicIntegerArray acknowledged = new AtomicIntegerArray(WRITERS);
    Map<Path, int[]> images = new TreeMap<>();
    try (FingerprintIndex index = open(disk, disk.root(), Setups.SMALL, Driver.THREAD)) {
      SplittableRandom cuts = random.split();
      AtomicInteger untilCut = new AtomicInteger(1);
      disk.beforeEach(
          _ -> {
            if (untilCut.decrementAndGet() == 0) {
              untilCut.set(1 + cuts.nextInt(20 + 4 * images.size()));
              Path image = scratch.resolve("image" + images.size());
              images.put(image, IntStream.range(0, WRITERS).map(acknowledged::get).toArray());
              var _ = disk.powerLoss(image, cuts, cuts.nextInt(3) == 0 ? Luck.NONE : Luck.MIXED);
            }
          });
      List<Task> writers = new ArrayList<>();
      for (int i = 0; i < WRITERS; i++) {
        int writer = i;
        SplittableRandom own = random.split();
        writers.add(
            Task.start(
                writer,
                () -> {
                  for (int round = 1, count = 0; round <= 120; round++) {
                    long first = writer * KEYS_APART + count;
                    int more = own.nextBoolean() ? 1 : 1 + own.nextInt(40);
                    fill(index, first, first + more);
                    index.sync();
                    count += more;
                    acknowledged.set(writer, count);
                    if (writer == 0 && round % 40 == 20) {
                      index.compact();
                    }
                  }
                }));
      }
      writers.forEach(Task::join);
    }
    assertThat(images).hasSizeGreaterThan(5);
    images.forEach(this::assertPrefixes);
  }

  private void assertPrefixes(Path image, int[] acknowledged) {
    try (FingerprintIndex index = open(image, Setups.SMALL)) {
      long[] counts = new long[WRITERS];
      for (long id : order(index)) {
        expect(id % KEYS_APART, counts[(int) (id / KEYS_APART)]++, id);
        expect(index.get(key(id)), id, id);
      }
      for (int writer = 0; writer < WRITERS; writer++) {
        assertThat(counts[writer])
            .as("writer %d in %s", writer, image)
            .isGreaterThanOrEqualTo(acknowledged[writer]);
      }
    }
  }

  @Test
  default void aCommitWithoutItsBlocksStaysVoidWhenNewBlocksTakeTheirPlace(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    SplittableRandom random = new SplittableRandom(Seeds.next("void commit"));
    Path torn = scratch.resolve("torn");
    try (FingerprintIndex index =
        open(Disk.local(), scratch.resolve("live"), Setups.SMALL, Driver.MANUAL)) {
      fill(index, 0, 200);
      index.sync();
      fill(index, 200, 600);
      index.sync();
      OtherProcess.copy(scratch.resolve("live"), torn);
    }
    Directories.flip(torn.resolve("log"), (LogLayout.FIRST_BLOCK_PAGE + 3) * DiskFile.PAGE_BYTES);
    CrashingDisk disk = new CrashingDisk(torn);
    List<Path> images = new ArrayList<>();
    disk.beforeEach(
        _ -> {
          for (Luck luck : List.of(Luck.NONE, Luck.MIXED, Luck.ALL, Luck.ALL)) {
            images.add(
                disk.powerLoss(scratch.resolve("image" + images.size()), random, luck).root());
          }
          // Chance would hardly keep every new block and lose every write to the commit slots.
          copyCommitSlots(images.get(images.size() - 4), images.getLast());
        });
    try (FingerprintIndex index = open(disk, torn, Setups.SMALL, Driver.MANUAL)) {
      assertFilled(index, 200);
      fill(index, KEYS_APART, KEYS_APART + 900);
      index.sync();
      disk.beforeEach(_ -> {});
    }
    assertThat(images).isNotEmpty();
    for (Path image : images) {
      assertPrefixes(image, Arrays.copyOf(new int[] {200}, WRITERS));
      try (FingerprintIndex index = open(image, Setups.SMALL)) {
        assertThat(getAll(index, range(200, 600))).containsOnly(ABSENT);
      }
    }
  }

  private static void copyCommitSlots(Path from, Path to) {
    try (DiskFile source = Disk.local().open(from.resolve("log"), Disk.Access.READ);
        DiskFile target = Disk.local().open(to.resolve("log"), Disk.Access.UPDATE)) {
      ByteBuffer slots = ByteBuffer.allocate(LogLayout.FIRST_BLOCK_PAGE * DiskFile.PAGE_BYTES);
      source.read(slots, 0);
      target.write(slots.flip(), 0);
    }
  }
}
