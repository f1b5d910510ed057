package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.index.engine.Engine;
import dev.whorl.index.log.LogLayout;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A log block that fails its checksum. */
public interface BadBlockContract extends Subject {
  @ParameterizedTest
  @EnumSource(names = {"EAGER", "LAZY"})
  default void aBadBlockCostsOnlyItsOwnKeys(
      Lookup lookup, @TempDir(factory = InMemory.class) Path directory) throws IOException {
    try {
      damageABlock(lookup, directory.resolve("first"));
    } catch (DamagedException e) {
      if (store() != Store.PM) {
        throw e;
      }
      // A slot has only a tag. In about one run of seventy, some key shares tag and bucket with a
      // lost
      // one, and rightly cannot be told from it. Another index has another hash.
      damageABlock(lookup, directory.resolve("second"));
    }
  }

  private void damageABlock(Lookup lookup, Path directory) throws IOException {
    int block = new SplittableRandom(Seeds.next("bad block")).nextInt(90);
    int perBlock = new LogLayout(32, 0).recordsPerBlock();
    long[] lost = range((long) block * perBlock, (block + 1L) * perBlock);
    long[] others = LongStream.range(0, 10_000).filter(id -> id / perBlock != block).toArray();
    IndexOptions options = Setups.SMALL.withLookup(lookup);
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, 10_000);
    }
    Directories.flip(
        directory.resolve("log"), (LogLayout.FIRST_BLOCK_PAGE + block) * DiskFile.PAGE_BYTES + 100);
    try (FingerprintIndex index = open(directory, options)) {
      assertOnlyLost(index, lost, others);
      // This kills enough records for a compaction to be tried.
      for (long id : others) {
        expect(index.put(key(id), id + 1), id, id);
        expect(index.remove(key(id)), id + 1, id);
        expect(index.putIfAbsent(key(id), id), ABSENT, id);
      }
      Engine.settle(index);
      fill(index, 10_000, 70_000);
      Engine.settle(index);
      index.sync();
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertOnlyLost(
          index,
          lost,
          LongStream.concat(Arrays.stream(others), LongStream.range(10_000, 70_000)).toArray());
    }
  }

  private static void assertOnlyLost(FingerprintIndex index, long[] lost, long[] others) {
    assertThat(getAll(index, others)).isEqualTo(others);
    try (FingerprintStream stream =
        index.stream(
            (ticket, earlier) -> expect(earlier, others[(int) ticket], others[(int) ticket]))) {
      for (long id : others) {
        stream.submit(key(id), 0, 0);
        expect(index.get(key(id)), id, id);
      }
    }
    for (long id : lost) {
      assertThatThrownBy(() -> index.get(key(id))).isInstanceOf(DamagedException.class);
      assertThatThrownBy(() -> index.putIfAbsent(key(id), 0)).isInstanceOf(DamagedException.class);
    }
    LongStream.Builder visited = LongStream.builder();
    assertThatThrownBy(() -> index.forEach((_, value) -> visited.add(value)))
        .isInstanceOf(DamagedException.class);
    assertThat(visited.build().toArray()).isEqualTo(others);
  }
}
