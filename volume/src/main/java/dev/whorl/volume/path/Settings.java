package dev.whorl.volume.path;

import dev.whorl.index.IndexOptions;
import dev.whorl.volume.Persistence;
import dev.whorl.volume.order.Delayed;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.table.Counts;
import dev.whorl.volume.table.IndexOpener;
import java.time.Duration;
import java.util.List;

/**
 * What a volume's options come to. Tests shrink the numbers, to reach rare cases soon.
 *
 * @param backlog the delayed inserts or decrements at which a writer waits for them
 * @param windowGroups how many groups one walk of the map recounts
 * @param leastGarbage fewer blocks than this are not worth a sweep
 * @param background whether threads help; without them every step runs on the caller's, in order
 */
public record Settings(
    Persistence persistence,
    Duration mergeDelay,
    int cachePages,
    IndexOptions index,
    IndexOpener opener,
    int backlog,
    int windowGroups,
    long leastGarbage,
    long maxCount,
    List<Delayed.Step> order,
    boolean background) {
  /** 4 MiB. */
  private static final int LEAST_GARBAGE = 1024;

  public static Settings of(Persistence persistence, Duration mergeDelay, long memoryBytes) {
    return of(persistence, mergeDelay, memoryBytes, IndexOpener.LOCAL);
  }

  public static Settings of(
      Persistence persistence, Duration mergeDelay, long memoryBytes, IndexOpener opener) {
    int pages = (int) (memoryBytes / 2 / Layout.BLOCK_BYTES);
    return new Settings(
        persistence,
        mergeDelay,
        pages,
        IndexOptions.defaults().withMemoryBytes(memoryBytes / 2),
        opener,
        (int) Math.min(1 << 22, 24L * pages),
        Math.min(1 << 15, pages / 2),
        LEAST_GARBAGE,
        Counts.MAX,
        Delayed.Step.ORDER,
        true);
  }
}
