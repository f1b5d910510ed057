package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexRepair;
import dev.whorl.index.engine.Engine;
import dev.whorl.index.log.LogLayout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Repairs of a damaged log. */
public interface RepairContract extends Subject {
  /** So many keys fill 49 blocks, and leave two records to the commit. */
  int KEYS = 5000;

  private void create(Path directory) {
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, KEYS);
    }
  }

  private static IndexRepair repair(Path directory) {
    return Engine.repair(new HookedDisk(), directory, Setups.SMALL);
  }

  private static Map<Long, Long> filledWithout(int... blocks) {
    return Contents.filled(
        KEYS,
        id -> IntStream.of(blocks).anyMatch(block -> block == id / LogDamage.RECORDS_PER_BLOCK));
  }

  /** Checks the report and the index, which must then be as good as new. */
  private void assertRepaired(Path directory, IndexRepair repair, long lost, Map<Long, Long> kept) {
    assertThat(repair.lost()).isEqualTo(lost);
    assertThat(repair.fingerprints()).isEqualTo(kept.size());
    assertThat(repair.warnings())
        .anyMatch(line -> line.contains("a lost removal brings its fingerprint back"));
    assertThat(directory.resolve("unfinished-repair")).doesNotExist();
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      assertThat(Contents.of(index)).isEqualTo(kept);
      for (long id = 0; id < KEYS; id++) {
        expect(index.get(key(id)), kept.getOrDefault(id, ABSENT), id);
      }
      assertThat(index.check()).isEmpty();
      index.compact();
      assertThat(Contents.of(index)).isEqualTo(kept);
    }
    assertThat(repair(directory).warnings()).isEmpty();
  }

  @Test
  default void aSoundIndexIsLeftAsItIs(@TempDir(factory = InMemory.class) Path directory)
      throws IOException {
    create(directory);
    byte[] log = Files.readAllBytes(directory.resolve("log"));
    IndexRepair repair = repair(directory);
    assertThat(repair.lost()).isZero();
    assertThat(repair.fingerprints()).isEqualTo(KEYS);
    assertThat(repair.warnings()).isEmpty();
    assertThat(directory.resolve("log")).hasBinaryContent(log);
    try (FingerprintIndex _ = open(directory)) {
      assertThatThrownBy(() -> repair(directory)).isInstanceOf(LockedException.class);
    }
    assertThatThrownBy(() -> repair(directory.resolve("missing")))
        .isInstanceOf(ForeignFileException.class);
    assertThat(directory.resolve("missing")).doesNotExist();
  }

  @Test
  default void flippedAndZeroedBlocksCostOnlyTheirRecords(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    create(directory);
    int block = 1 + new SplittableRandom(Seeds.next("repair")).nextInt(45);
    LogDamage.flipBlock(directory, 0);
    LogDamage.zeroPages(directory, LogDamage.pageOf(block), 2);
    LogDamage.flipBlock(directory, 48);
    assertRepaired(
        directory,
        repair(directory),
        4L * LogDamage.RECORDS_PER_BLOCK,
        filledWithout(0, block, block + 1, 48));
  }

  @Test
  default void blocksThatCannotBeReadCostOnlyTheirRecords(
      @TempDir(factory = InMemory.class) Path directory) {
    create(directory);
    Disk disk =
        Media.withBadPages(directory.resolve("log"), LogDamage.pageOf(3), LogDamage.pageOf(30));
    assertRepaired(
        directory,
        Engine.repair(disk, directory, Setups.SMALL),
        2L * LogDamage.RECORDS_PER_BLOCK,
        filledWithout(3, 30));
  }

  @Test
  default void noBlockIsGivenUpForAnErrorThatIsNotTheDevices(
      @TempDir(factory = InMemory.class) Path directory) {
    create(directory);
    Path log = directory.resolve("log");
    Disk disk = Media.withFailingPages("Permission denied", log, LogDamage.pageOf(3));
    assertThatThrownBy(() -> Engine.repair(disk, directory, Setups.SMALL))
        .hasMessageContaining("Permission denied");
    assertThat(repair(directory).lost()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  default void aCommitThatCannotBeReadCostsNothing(
      int page, @TempDir(factory = InMemory.class) Path directory) {
    create(directory);
    Disk disk = Media.withBadPages(directory.resolve("log"), page);
    assertRepaired(directory, Engine.repair(disk, directory, Setups.SMALL), 0, filledWithout());
  }

  @Test
  default void aLogThatWasCutKeepsItsStartAndTheRecordsInItsCommit(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    create(directory);
    LogDamage.cut(directory, (long) LogDamage.pageOf(20) * DiskFile.PAGE_BYTES + 1000);
    assertRepaired(
        directory,
        repair(directory),
        29L * LogDamage.RECORDS_PER_BLOCK,
        filledWithout(IntStream.range(20, 49).toArray()));
  }

  @Test
  default void withoutItsCommitsALogKeepsItsFullBlocks(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    create(directory);
    LogDamage.zeroCommits(directory);
    LogDamage.flipBlock(directory, 0);
    IndexRepair repair =
        Engine.repair(new HookedDisk(), directory, Setups.SMALL.withStore(store()));
    assertThat(repair.warnings()).anyMatch(line -> line.contains("without being counted"));
    assertRepaired(directory, repair, LogDamage.RECORDS_PER_BLOCK + 2, filledWithout(0, 49));
  }

  @Test
  default void aCommitOlderThanTheCheckpointCostsNoFullBlock(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    int count = 49 * LogDamage.RECORDS_PER_BLOCK;
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, 1000);
    }
    byte[] older = Files.readAllBytes(directory.resolve("log"));
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 1000, count);
    }
    try (FileChannel log = FileChannel.open(directory.resolve("log"), StandardOpenOption.WRITE)) {
      log.write(ByteBuffer.wrap(older, 0, LogLayout.FIRST_BLOCK_PAGE * DiskFile.PAGE_BYTES), 0);
    }
    assertRepaired(directory, repair(directory), 0, filledWithout(49));
  }

  @Test
  default void aLogThatNothingExplainsIsRefusedAndKept(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    create(directory);
    LogDamage.zeroCommits(directory);
    Files.delete(directory.resolve("checkpoint"));
    Map<String, ByteBuffer> before = Directories.read(directory);
    assertThatThrownBy(() -> repair(directory))
        .isInstanceOf(DamagedException.class)
        .hasMessageContaining("cannot be repaired");
    assertThat(Directories.read(directory)).isEqualTo(before);
  }

  @Test
  default void aLostTombstoneBringsBackARemovedKeyAndDoublesNone(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    int perBlock = LogDamage.RECORDS_PER_BLOCK;
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, 10L * perBlock);
      // Block 10 has four tombstones and two records of changes, and is filled up with new keys.
      index.remove(key(1));
      index.put(key(2), 1002);
      index.remove(key(3));
      index.put(key(4), 1004);
      fill(index, 10_000, 10_000 + perBlock - 6);
      index.put(key(3), 2003);
      index.remove(key(4));
      index.remove(key(5));
      index.put(key(6), 2006);
      index.put(key(10_000), 7);
      fill(index, 10L * perBlock, KEYS);
    }
    LogDamage.flipBlock(directory, 10);
    Map<Long, Long> kept = filledWithout();
    kept.putAll(Map.of(3L, 2003L, 6L, 2006L, 10_000L, 7L));
    kept.keySet().removeAll(Set.of(4L, 5L));
    assertRepaired(directory, repair(directory), perBlock, kept);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  default void aRepairKeepsPayloadsAndTheTableDirectory(
      boolean commitsLost, @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    Path directory = scratch.resolve("index");
    Path fast = scratch.resolve("fast");
    int perBlock = new LogLayout(32, 8).recordsPerBlock();
    try (FingerprintIndex index =
        open(directory, Setups.SMALL.withPayloadBytes(8).withTableDirectory(fast))) {
      LongStream.range(0, 40L * perBlock)
          .forEach(id -> index.put(key(id), id, Contents.payloadOf(id)));
      // The checkpoint then has its other name.
      index.compact();
    }
    LogDamage.flipBlock(directory, 9);
    if (commitsLost) {
      LogDamage.zeroCommits(directory);
    }
    IndexRepair repair =
        Engine.repair(new HookedDisk(), directory, Setups.SMALL.withStore(store()));
    assertRepaired(
        directory, repair, perBlock, Contents.filled(40L * perBlock, id -> id / perBlock == 9));
    try (FingerprintIndex index = open(directory)) {
      Contents.assertPayloadsMatchValues(index);
      assertThat(index.statistics().tableDirectory()).isEqualTo(fast);
    }
    assertThat(directory).isDirectoryNotContaining("glob:**/{table,checkpoint}*");
  }
}
