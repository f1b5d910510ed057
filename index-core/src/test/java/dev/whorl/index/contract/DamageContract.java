package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Pages;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.log.LogLayout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Damage: to derived files it is mended, and to the log it is reported. */
public interface DamageContract extends Subject {
  /** Enough to put a table on the device under the least memory. */
  int KEYS = 30_000;

  /** What may happen to a derived file. */
  enum Harm {
    BAD_HEADER,
    FLIPPED_BITS,
    TRUNCATED,
    EMPTIED,
    ZEROED,
    ZEROED_AFTER_ITS_FIRST_PAGE,
    STALE,
    OF_ANOTHER_INDEX,
    MISSING
  }

  @ParameterizedTest
  @EnumSource
  default void eachDerivedFileIsRebuilt(
      Harm harm, @TempDir(factory = InMemory.class) Path directory) throws IOException {
    Map<String, ByteBuffer> substitutes = filled(directory, 0, KEYS / 2);
    if (harm == Harm.OF_ANOTHER_INDEX) {
      substitutes = filled(directory, KEYS / 2, KEYS);
      Directories.restore(directory, Map.of());
    }
    Map<String, ByteBuffer> sound =
        filled(directory, harm == Harm.OF_ANOTHER_INDEX ? 0 : KEYS / 2, KEYS);
    List<String> derived =
        sound.keySet().stream()
            .filter(name -> name.matches("checkpoint|table.*|filter.*"))
            .toList();
    assertThat(derived).hasSizeGreaterThan(1);
    for (String name : derived) {
      Map<String, ByteBuffer> files = new TreeMap<>(sound);
      files.put(name, harmed(harm, sound.get(name).array().clone(), substitutes.get(name)));
      files.values().removeIf(Objects::isNull);
      if (files.equals(sound)) {
        continue;
      }
      Directories.restore(directory, files);
      try (FingerprintIndex index = open(directory, Setups.SMALL)) {
        assertFilled(index, KEYS);
        List<String> repairs = index.check();
        // A crash may leave a checkpoint that is missing or old, or an old filter, so these need
        // not be reported.
        boolean ordinary =
            name.equals("checkpoint")
                ? harm == Harm.MISSING || harm == Harm.STALE
                : name.equals("table.filter") && harm == Harm.STALE;
        if (!ordinary) {
          assertThat(repairs)
              .as(name)
              .singleElement()
              .asString()
              .contains(directory.toString(), "rebuilt");
        }
      }
      try (FingerprintIndex index = open(directory, Setups.SMALL)) {
        assertThat(index.statistics().replayedRecords()).as(name).isLessThan(KEYS / 100);
        assertThat(index.check()).as(name + ", opened again").isEmpty();
      }
    }
  }

  private static ByteBuffer harmed(Harm harm, byte[] bytes, ByteBuffer substitute) {
    switch (harm) {
      case BAD_HEADER -> bytes[9] ^= 0x10;
      // In every page, because a file may have pages that are not in use.
      case FLIPPED_BITS ->
          IntStream.iterate(bytes.length - 21, at -> at >= 0, at -> at - Pages.BYTES)
              .forEach(at -> bytes[at] ^= 0x10);
      case ZEROED -> Arrays.fill(bytes, (byte) 0);
      case ZEROED_AFTER_ITS_FIRST_PAGE ->
          Arrays.fill(bytes, Math.min(bytes.length, Pages.BYTES), bytes.length, (byte) 0);
      default -> {}
    }
    return switch (harm) {
      case TRUNCATED -> ByteBuffer.wrap(Arrays.copyOf(bytes, bytes.length / 2));
      case EMPTIED -> ByteBuffer.allocate(0);
      case STALE, OF_ANOTHER_INDEX -> substitute;
      case MISSING -> null;
      default -> ByteBuffer.wrap(bytes);
    };
  }

  @EverySetup
  default void aDamagedBlockOfTheLogIsReportedAndNeverPassedOver(
      IndexOptions options, @TempDir Path directory) throws IOException {
    filled(directory, 0, 5000);
    Path log = directory.resolve("log");
    LogLayout layout = new LogLayout(32, 0);
    int victim = 2500;
    int record =
        (int) (LogLayout.FIRST_BLOCK_PAGE + layout.blockOf(victim)) * Pages.BYTES
            + layout.offsetOf(victim);
    List<Consumer<FingerprintIndex>> calls =
        List.of(
            index -> index.get(key(victim)),
            index -> getAll(index, victim),
            index -> index.putIfAbsent(key(victim), 1),
            index -> Verdicts.of(index, range(victim - 200, victim + 1), 0),
            Fingerprints::order,
            FingerprintIndex::check,
            FingerprintIndex::compact);
    // Once in the key, where it could pass for a miss, and once in the value, for a wrong answer.
    for (int offset : new int[] {record + 5, record + 33}) {
      Directories.flip(log, offset);
      for (Consumer<FingerprintIndex> call : calls) {
        assertDamaged(directory, options, call);
      }
      Directories.flip(log, offset);
    }
    Directories.flip(log, record);
    Files.delete(directory.resolve("checkpoint"));
    assertDamaged(directory, options, _ -> {});
    Directories.flip(log, record);
    try (FingerprintIndex index = open(directory, options)) {
      assertFilled(index, 5000);
    }
  }

  @Test
  default void aLogThatIsShortOldHeadlessOrMissingIsReported(@TempDir Path directory)
      throws IOException {
    byte[] old = filled(directory, 0, 2000).get("log").array();
    Map<String, ByteBuffer> sound = filled(directory, 2000, 5000);
    Path log = directory.resolve("log");
    byte[] headless = sound.get("log").array().clone();
    headless[40] ^= 1;
    headless[2 * Pages.BYTES + 40] ^= 1;
    for (byte[] bytes :
        List.of(
            Arrays.copyOf(sound.get("log").array(), 30 * Pages.BYTES),
            new byte[0],
            old,
            headless)) {
      Directories.restore(directory, sound);
      Files.write(log, bytes);
      assertDamaged(directory, Setups.SMALL, _ -> {});
    }
    Files.delete(log);
    assertDamaged(directory, Setups.SMALL, _ -> {});
  }

  @Test
  default void oneDamagedCopyOfTheCommitLosesNothingAndIsMended(@TempDir Path directory)
      throws IOException {
    filled(directory, 0, 1000);
    for (int copy : new int[] {0, 1, 0}) {
      Directories.flip(directory.resolve("log"), copy * 2 * Pages.BYTES + 100);
      try (FingerprintIndex index = open(directory)) {
        assertFilled(index, 1000);
      }
    }
  }

  private void assertDamaged(
      Path directory, IndexOptions options, Consumer<FingerprintIndex> call) {
    assertThatThrownBy(
            () -> {
              try (FingerprintIndex index = open(directory, options)) {
                call.accept(index);
              }
            })
        .isInstanceOf(DamagedException.class)
        .hasMessageContaining(directory.resolve("log").toString());
  }

  private Map<String, ByteBuffer> filled(Path directory, int from, int to) throws IOException {
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, from, to);
    }
    return Directories.read(directory);
  }
}
