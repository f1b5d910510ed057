package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.engine.Engine;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;

/**
 * Indexes that release 0.1.0 was writing when it was killed. {@code scripts/make-killed-indexes}
 * made them.
 */
public interface KilledReleaseContract extends Subject {
  @EveryBudget
  default void aKilledIndexOfTheFirstReleaseOpensAndGoesOn(
      IndexOptions options, @TempDir(factory = InMemory.class) Path scratch) throws Exception {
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
    Path directory = scratch.resolve(store().name());
    Map<Long, Long> expected = new HashMap<>();
    for (String line : Files.readAllLines(scratch.resolve("synced"))) {
      int space = line.indexOf(' ');
      expected.put(Long.valueOf(line.substring(0, space)), Long.valueOf(line.substring(space + 1)));
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertThat(index.statistics().replayedRecords())
          .as("records after the checkpoint")
          .isBetween(1L, 2000L);
      assertHolds(index, expected);
      for (long id = 0; id < 40_000; id += id < 10_000 ? 3 : 1) {
        expect(index.put(plainKey(id), id + 5), expected.getOrDefault(id, ABSENT), id);
        expected.put(id, id + 5);
      }
      Engine.settle(index);
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertHolds(index, expected);
      index.compact();
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertHolds(index, expected);
    }
  }

  private static void assertHolds(FingerprintIndex index, Map<Long, Long> expected) {
    assertThat(index.size()).isEqualTo(expected.size());
    for (long id = 0; id < 40_000; id++) {
      expect(index.get(plainKey(id)), expected.getOrDefault(id, ABSENT), id);
    }
    assertThat(index.check()).as("what had to be rebuilt").isEmpty();
  }

  /** Mostly zeros, so that the archive is small. */
  private static byte[] plainKey(long id) {
    return ByteBuffer.allocate(32).putLong(id).array();
  }
}
