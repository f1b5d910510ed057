package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.Lookup;
import dev.whorl.index.engine.Driver;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Histories of many threads, recorded while the index is maintained. */
public interface LinearizabilityContract extends Subject {
  @ParameterizedTest
  @EnumSource(names = {"EAGER", "LAZY"})
  default void everyKeysHistoryIsLinearizableDuringMaintenance(
      Lookup lookup, @TempDir(factory = InMemory.class) Path directory) {
    SplittableRandom random = new SplittableRandom(Seeds.next("linearizability"));
    List<String> steps =
        List.of(
            DiskCall.FLUSH,
            DiskCall.CHECKPOINT,
            DiskCall.COMPACTION,
            isPaged() ? DiskCall.MERGE : "ShardSplitter.split");
    Set<String> ran = ConcurrentHashMap.newKeySet();
    AtomicInteger compactions = new AtomicInteger();
    HookedDisk disk = new HookedDisk();
    AtomicLong clock = new AtomicLong();
    List<RecordingCaller> callers;
    try (FingerprintIndex index =
        open(disk, directory, Setups.SMALL.withLookup(lookup), Driver.THREAD)) {
      disk.beforeEach(
          call -> {
            steps.stream()
                .filter(step -> !ran.contains(step) && call.isOutputOf(step))
                .forEach(ran::add);
            if (call.is(DiskCall.Kind.RENAME) && call.isOnLog()) {
              compactions.incrementAndGet();
            }
          });
      callers =
          Stream.generate(() -> new RecordingCaller(index, clock, random.split()))
              .limit(8)
              .toList();
      // Few keys first, so that the dead records call for compactions; then many, so that the table
      // grows.
      for (int round = 0; round < 20 && compactions.get() < 2; round++) {
        start(callers, 2000, 4000).forEach(Task::join);
      }
      assertThat(compactions).as("automatic compactions").hasValueGreaterThanOrEqualTo(2);
      List<Task> tasks = start(callers, isPaged() ? 3000 : 6000, 60_000);
      do {
        assertThat(index.check()).isEmpty();
        index.compact();
      } while (!tasks.stream().allMatch(Task::isDone));
      tasks.forEach(Task::join);
      if (isPaged()) {
        assertThat(index.statistics().waited() > 0)
            .as("fingerprints waited")
            .isEqualTo(lookup == Lookup.LAZY);
      }
      callers.getFirst().readAll(range(0, 60_000));
      assertThat(index.size())
          .isEqualTo(
              Arrays.stream(getAll(index, range(0, 60_000)))
                  .filter(value -> value != ABSENT)
                  .count());
    }
    callers.stream()
        .flatMap(caller -> caller.history.stream())
        .collect(Collectors.groupingBy(Operation::id))
        .forEach(
            (id, history) ->
                assertThat(Linearizability.holds(history))
                    .as(() -> "key " + id + " is linearizable: " + history)
                    .isTrue());
    assertThat(ran).containsAll(steps);
  }

  private static List<Task> start(List<RecordingCaller> callers, int calls, int keys) {
    return IntStream.range(0, callers.size())
        .mapToObj(i -> Task.start(i, () -> callers.get(i).run(calls, keys)))
        .toList();
  }
}
