package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.engine.Engine;
import dev.whorl.index.engine.Notes;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The notes that lie beside values. */
public interface NotesContract extends Subject {
  /**
   * A compaction empties the cache, and with it what is known of notes. With this it comes only at
   * the end of a change.
   */
  private FingerprintIndex openNoted(Path directory) {
    return openNoted(directory, Driver.CALLER);
  }

  private FingerprintIndex openNoted(Path directory, Driver driver) {
    IndexOptions options = IndexOptions.defaults().withStore(store()).withLookup(Lookup.EAGER);
    return Engine.open(
        Disk.local(), directory, options, DeviceProfile.typical(store()), true, driver);
  }

  @Test
  default void notesAgreeWithAMapThroughCompactionAndReopening(@TempDir Path directory) {
    SplittableRandom random = new SplittableRandom(Seeds.next("notes"));
    Map<Long, Long> values = new HashMap<>();
    Map<Long, Long> model = new HashMap<>();
    for (int round = 0; round < 4; round++) {
      try (FingerprintIndex index = openNoted(directory)) {
        Notes notes = Notes.of(index).orElseThrow();
        Notes.Reader reader = notes.reader();
        for (int step = 0; step < 6000; step++) {
          long id = random.nextInt(3000);
          long number = random.nextLong(1, Long.MAX_VALUE);
          if (random.nextInt(3) == 0) {
            index.put(key(id), number);
            values.put(id, number);
            model.put(id, 0L);
          }
          if (random.nextBoolean()) {
            // The first lookup may end with a compaction. The next one cannot.
            for (int tries = 0; tries < 2; tries++) {
              index.get(key(id));
              long wanted = model.getOrDefault(id, 0L) ^ number;
              notes.update(key(id), 0, _ -> wanted);
            }
            model.computeIfPresent(id, (_, old) -> old ^ number);
          }
        }
        if (round == 1) {
          index.compact();
        }
        assertThat(index.size()).isEqualTo(model.size());
        for (long id = 0; id < 3000; id++) {
          long value = values.getOrDefault(id, FingerprintIndex.ABSENT);
          Fingerprints.expect(index.get(key(id)), value, id);
          Fingerprints.expect(reader.peek(key(id), 0), model.getOrDefault(id, Notes.UNKNOWN), id);
        }
      }
    }
  }

  @Test
  default void notesComeInAheadOfAStreamAndPeekingReadsNothing(@TempDir Path directory) {
    int count = 20_000;
    try (FingerprintIndex index = openNoted(directory)) {
      Notes notes = Notes.of(index).orElseThrow();
      for (long id = 0; id < count; id++) {
        fill(index, id, id + 1);
        long note = 7 * id;
        notes.update(key(id), 0, _ -> note);
      }
    }
    try (FingerprintIndex index = openNoted(directory);
        FingerprintStream stream = index.stream((_, _) -> {})) {
      Notes.Reader reader = Notes.of(index).orElseThrow().reader();
      for (long id = 0; id < count - 1000; id++) {
        stream.submit(key(id), 0, 0);
        if (id % 500 == 499) {
          long reads = index.statistics().deviceReads();
          Fingerprints.expect(reader.peek(key(id + 1000), 0), 7 * (id + 1000), id + 1000);
          Fingerprints.expect(reader.peek(key(count + id), 0), Notes.UNKNOWN, count + id);
          assertThat(index.statistics().deviceReads()).isEqualTo(reads);
        }
      }
    }
  }

  @Test
  default void anOrdinaryIndexHasNoNotes(@TempDir Path directory) {
    try (FingerprintIndex index = open(directory)) {
      assertThat(Notes.of(index)).isEmpty();
    }
  }

  @Test
  default void freeingMemoryUnderUnlockedReadersDoesNotInterruptThem(
      @TempDir(factory = InMemory.class) Path directory) throws Exception {
    try (FingerprintIndex index = openNoted(directory, Driver.THREAD)) {
      byte[] key = key(1);
      Notes.Reader reader = Notes.of(index).orElseThrow().reader();
      AtomicBoolean done = new AtomicBoolean();
      Function<Runnable, Runnable> repeating =
          read ->
              () -> {
                while (!done.get()) {
                  read.run();
                  if (Thread.interrupted()) {
                    throw new AssertionError("interrupted by no one");
                  }
                }
              };
      Runnable compacting =
          () -> {
            try {
              for (int i = 0; i < 300; i++) {
                index.put(key, i);
                index.compact();
              }
            } finally {
              done.set(true);
            }
          };
      Threads.race(
          List.of(
              compacting,
              repeating.apply(() -> index.get(key)),
              repeating.apply(() -> reader.peek(key, 0))));
    }
  }
}
