package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.WriteBatch;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Copies of an open index. */
public interface HotCopyContract extends Subject {
  @Test
  default void aCopyHasOneStateWhileWritersAndCompactionsGoOn(
      @TempDir(factory = InMemory.class) Path scratch) {
    int accounts = 8000;
    long seed = Seeds.next("hot copy");
    Path directory = scratch.resolve("index");
    AtomicBoolean done = new AtomicBoolean();
    Set<Map<Long, Long>> states = new HashSet<>();
    try (FingerprintIndex index = open(directory, Setups.SMALL.withPayloadBytes(8))) {
      for (long id = 0; id < accounts; id++) {
        index.put(key(id), 100, Contents.payloadOf(100));
      }
      index.sync();
      List<Task> tasks = new ArrayList<>();
      for (int half = 0; half < 2; half++) {
        long first = (long) half * accounts / 2;
        SplittableRandom random = new SplittableRandom(seed + half);
        tasks.add(
            Task.start(
                () -> {
                  while (!done.get()) {
                    transfer(
                        index,
                        first + random.nextInt(accounts / 4),
                        first + accounts / 4 + random.nextInt(accounts / 4));
                  }
                }));
      }
      try (FingerprintIndex reader = open(directory, Setups.SMALL.withReadOnly(true))) {
        for (int copy = 0; copy < 6; copy++) {
          Task compaction = Task.start(index::compact);
          reader.refresh();
          (copy % 2 == 0 ? index : reader).copyTo(scratch.resolve("copy" + copy));
          compaction.join();
        }
      } finally {
        done.set(true);
        tasks.forEach(Task::join);
      }
    }
    for (int number = 0; number < 6; number++) {
      // Half of the copies are read as they are, without a table.
      try (FingerprintIndex copy =
          open(
              scratch.resolve("copy" + number), IndexOptions.defaults().withReadOnly(number < 3))) {
        Map<Long, Long> state = Contents.of(copy);
        assertThat(state.size()).isEqualTo(accounts);
        assertThat(state.values().stream().mapToLong(value -> value).sum())
            .isEqualTo(100L * accounts);
        Contents.assertPayloadsMatchValues(copy);
        assertThat(copy.statistics().deadRecords()).isZero();
        assertThat(copy.check()).isEmpty();
        states.add(state);
      }
    }
    assertThat(states.size()).as("different states").isGreaterThan(1);
  }

  private static void transfer(FingerprintIndex index, long from, long to) {
    long left = index.get(key(from));
    long right = index.get(key(to)) + left / 2;
    left -= left / 2;
    WriteBatch batch = index.batch();
    batch.put(key(from), left, Contents.payloadOf(left));
    batch.put(key(to), right, Contents.payloadOf(right));
    batch.apply();
  }

  @Test
  default void aCopyStandsAloneAndKeepsTheOrder(@TempDir(factory = InMemory.class) Path scratch) {
    Path fast = scratch.resolve("fast");
    List<Long> order;
    try (FingerprintIndex index =
        open(scratch.resolve("index"), Setups.SMALL.withTableDirectory(fast))) {
      index.copyTo(scratch.resolve("empty"));
      fill(index, 0, 1000);
      index.put(key(5), 6);
      index.copyTo(scratch.resolve("new/copy"));
      order = Fingerprints.order(index);
    }
    try (FingerprintIndex copy = open(scratch.resolve("new/copy"));
        FingerprintIndex empty = open(scratch.resolve("empty"), Setups.SMALL.withReadOnly(true))) {
      assertThat(Fingerprints.order(copy)).isEqualTo(order);
      assertThat(copy.statistics().tableDirectory()).isEqualTo(scratch.resolve("new/copy"));
      assertFilled(empty, 0);
    }
  }

  @Test
  default void aCopyRefusesATargetThatIsNotEmpty(@TempDir(factory = InMemory.class) Path scratch)
      throws IOException {
    Path directory = scratch.resolve("index");
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, 100);
      for (String name : List.of("notes", "activity", "log")) {
        Path target = Files.createDirectory(scratch.resolve(name));
        Files.writeString(target.resolve(name), "precious");
        Map<String, ByteBuffer> before = Directories.read(target);
        assertThatThrownBy(() -> index.copyTo(target))
            .isInstanceOf(StorageException.class)
            .hasMessageContaining(target.toString());
        assertThat(Directories.read(target)).isEqualTo(before);
      }
      assertThatThrownBy(() -> index.copyTo(directory))
          .hasMessageContaining("holds an index already");
      assertFilled(index, 100);
    }
  }

  @Test
  default void aDamagedLogLeavesNoCopy(@TempDir(factory = InMemory.class) Path scratch)
      throws IOException {
    Path directory = scratch.resolve("index");
    Path target = scratch.resolve("copy");
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, 3000);
    }
    try (FingerprintIndex reader = open(directory, Setups.SMALL.withReadOnly(true))) {
      LogDamage.flipBlock(directory, 7);
      assertThatThrownBy(() -> reader.copyTo(target)).isInstanceOf(DamagedException.class);
    }
    assertThat(Disk.local().list(target)).isSubsetOf("lock");
  }
}
