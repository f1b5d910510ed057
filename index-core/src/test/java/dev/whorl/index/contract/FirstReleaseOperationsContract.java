package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.engine.Engine;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Reading, copying and repairing the indexes of {@link KilledReleaseContract}. */
public interface FirstReleaseOperationsContract extends Subject {
  /** Unpacks the indexes, and returns the entries that they had synced. */
  private static Map<Long, Long> unpack(Path scratch) throws Exception {
    Path archive = scratch.resolve("killed.tar.xz");
    try (InputStream resource =
        KilledReleaseContract.class.getResourceAsStream("killed-0.1.0.tar.xz")) {
      Files.copy(resource, archive);
    }
    assertThat(
            new ProcessBuilder("tar", "-xJf", archive.toString(), "-C", scratch.toString())
                .start()
                .waitFor())
        .isZero();
    Map<Long, Long> synced = new HashMap<>();
    for (String line : Files.readAllLines(scratch.resolve("synced"))) {
      int space = line.indexOf(' ');
      synced.put(Long.valueOf(line.substring(0, space)), Long.valueOf(line.substring(space + 1)));
    }
    return synced;
  }

  private static byte[] plainKey(long id) {
    return ByteBuffer.allocate(32).putLong(id).array();
  }

  private static void assertHolds(FingerprintIndex index, Map<Long, Long> expected) {
    assertThat(index.size()).isEqualTo(expected.size());
    for (long id = 0; id < 40_000; id++) {
      expect(index.get(plainKey(id)), expected.getOrDefault(id, ABSENT), id);
    }
    assertThat(index.check()).isEmpty();
  }

  @EveryBudget
  default void aReaderOpensAnIndexOfTheFirstReleaseAndFollowsItsUpgrade(
      IndexOptions options, @TempDir(factory = InMemory.class) Path scratch) throws Exception {
    Map<Long, Long> expected = unpack(scratch);
    Path directory = scratch.resolve(store().name());
    try (FingerprintIndex reader = open(Media.readOnly(), directory, options.withReadOnly(true))) {
      assertThat(reader.statistics().replayedRecords()).isBetween(1L, 2000L);
      assertHolds(reader, expected);
      try (FingerprintIndex writer = open(directory, options)) {
        for (int end : new int[] {50, 40_000}) {
          for (long id = 0; id < end; id++) {
            writer.put(plainKey(id), id + end);
            expected.put(id, id + end);
          }
          writer.sync();
          reader.refresh();
          assertHolds(reader, expected);
        }
      }
    }
  }

  @Test
  default void anIndexOfTheFirstReleaseIsCopiedAndRepaired(
      @TempDir(factory = InMemory.class) Path scratch) throws Exception {
    Map<Long, Long> expected = unpack(scratch);
    Path directory = scratch.resolve(store().name());
    try (FingerprintIndex reader = open(directory, Setups.SMALL.withReadOnly(true))) {
      reader.copyTo(scratch.resolve("copy"));
    }
    try (FingerprintIndex copy = open(scratch.resolve("copy"))) {
      assertHolds(copy, expected);
    }
    // A first block has only new keys. Those that changed later come back from the change.
    ByteBuffer log =
        ByteBuffer.wrap(Files.readAllBytes(directory.resolve("log")))
            .order(ByteOrder.LITTLE_ENDIAN);
    for (int record = 0; record < LogDamage.RECORDS_PER_BLOCK; record++) {
      int at = LogDamage.pageOf(0) * DiskFile.PAGE_BYTES + record * 40;
      expected.remove(Long.reverseBytes(log.getLong(at)), log.getLong(at + 32));
    }
    LogDamage.flipBlock(directory, 0);
    assertThat(Engine.repair(new HookedDisk(), directory, Setups.SMALL).lost())
        .isEqualTo(LogDamage.RECORDS_PER_BLOCK);
    try (FingerprintIndex index = open(directory)) {
      assertHolds(index, expected);
    }
  }
}
