package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;

import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.engine.Driver;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** For stores whose lookups read the device, and not a mapping. */
public interface BlockedReadContract extends Subject {
  @Test
  default void readersAreInsideReadsTogetherAndStopNobody(
      @TempDir(factory = InMemory.class) Path directory) {
    SplittableRandom seeds = new SplittableRandom(Seeds.next("blocked reads"));
    HookedDisk disk = new HookedDisk();
    Set<Thread> blocked = ConcurrentHashMap.newKeySet();
    try (FingerprintIndex index = open(disk, directory, Setups.SMALL, Driver.THREAD);
        Gate gate =
            new Gate(
                disk,
                call -> call.is(DiskCall.Kind.READ) && blocked.contains(Thread.currentThread()))) {
      fill(index, 0, 20_000);
      List<Task> readers = new ArrayList<>();
      for (int i = 0; i < 32; i++) {
        SplittableRandom random = seeds.split();
        readers.add(
            Task.start(
                i,
                () -> {
                  blocked.add(Thread.currentThread());
                  while (!gate.isOpen()) {
                    long id = random.nextInt(20_000);
                    expect(index.get(key(id)), id, id);
                  }
                }));
      }
      gate.awaitArrivals(32);
      Bystander.readsWritesAndSyncs(index);
      // Flushes and merges replace all that the readers' views hold.
      Task.start(() -> fill(index, 20_000, 50_000)).join();
      gate.open();
      readers.forEach(Task::join);
      assertFilled(index, 50_000);
    }
  }
}
