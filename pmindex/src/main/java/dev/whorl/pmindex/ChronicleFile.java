package dev.whorl.pmindex;

import dev.whorl.device.io.Failures;
import dev.whorl.index.checkpoint.RebuildNeeded;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import net.openhft.chronicle.hash.ChecksumEntry;
import net.openhft.chronicle.map.ChronicleMap;
import net.openhft.chronicle.map.ChronicleMapBuilder;
import org.jspecify.annotations.Nullable;

/**
 * A Chronicle Map from hash to position. When a hash is taken, its next position goes under the
 * next free number, so nothing is ever removed: a dead entry is overwritten, or left behind when
 * the table grows. The entry under {@link #CAPACITY_KEY} is no position, and probes pass over it.
 */
final class ChronicleFile implements LibraryFile {
  private static final long CAPACITY_KEY = 0;

  private final MappedRecords records;
  private final Path path;
  private final ChronicleMap<Long, Long> map;
  private long room;

  private ChronicleFile(MappedRecords records, Path path, ChronicleMap<Long, Long> map) {
    this.records = records;
    this.path = path;
    this.map = map;
    this.room = Objects.requireNonNullElse(map.get(CAPACITY_KEY), 0L) - map.longSize();
  }

  static LibraryFile create(MappedRecords records, Path path, long capacity) {
    ChronicleMap<Long, Long> map = map(builder().entries(capacity), path);
    map.put(CAPACITY_KEY, capacity);
    return new ChronicleFile(records, path, map);
  }

  static LibraryFile open(MappedRecords records, Path path) {
    return new ChronicleFile(records, path, map(builder(), path));
  }

  private static ChronicleMapBuilder<Long, Long> builder() {
    return ChronicleMap.of(Long.class, Long.class)
        .checksumEntries(true)
        .sparseFile(false)
        // A segment that gets more than its share must not fail.
        .maxBloatFactor(2)
        // The library's hook would unmap the file under threads that still run.
        .skipCloseOnExitHook(true);
  }

  /** An interrupt would close the library's channel, so this waits for a thread that gets none. */
  private static ChronicleMap<Long, Long> map(ChronicleMapBuilder<Long, Long> builder, Path path) {
    Supplier<ChronicleMap<Long, Long>> opener =
        () -> {
          try {
            return builder.createPersistedTo(path.toFile());
          } catch (IOException e) {
            throw Failures.of("map", path, e);
          }
        };
    try {
      return CompletableFuture.supplyAsync(
              opener, task -> new Thread(task, "whorl-chronicle").start())
          .join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** The library gives up if an interrupted thread meets another reader at a lock. */
  private @Nullable Long get(long key) {
    try {
      return map.get(key);
    } catch (RuntimeException e) {
      if (!Thread.interrupted()) {
        throw e;
      }
      try {
        return get(key);
      } finally {
        Thread.currentThread().interrupt();
      }
    }
  }

  private static long usable(long key) {
    return key == CAPACITY_KEY ? key + 1 : key;
  }

  @Override
  public long find(long hash, LongPredicate wanted) {
    for (long key = usable(hash); ; key = usable(key + 1)) {
      Long position = get(key);
      if (position == null) {
        return -1;
      }
      if (wanted.test(position)) {
        return position;
      }
    }
  }

  @Override
  public boolean isFull() {
    return room <= 0;
  }

  @Override
  public void add(long hash, long position) {
    for (long key = usable(hash); ; key = usable(key + 1)) {
      Long old = map.putIfAbsent(key, position);
      if (old == null) {
        room--;
        return;
      }
      if (old == position || !records.isLive(old)) {
        map.put(key, position);
        return;
      }
    }
  }

  /** The map is never trusted after a crash, so there is nothing to do. */
  @Override
  public void commit(long count) {}

  @Override
  public void verify() {
    if (!map.forEachEntryWhile(entry -> ((ChecksumEntry) entry).checkSum())) {
      throw new RebuildNeeded(path, "has an entry that fails its checksum");
    }
  }

  @Override
  public void close() {
    map.close();
  }
}
