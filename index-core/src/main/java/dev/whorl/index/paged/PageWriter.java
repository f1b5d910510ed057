package dev.whorl.index.paged;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.index.cache.FrameCache;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Packs sorted entries into full pages, and writes each run of them that is contiguous in the file
 * with one call. It is reused.
 */
final class PageWriter {
  private final Pages buffer;
  private final MemorySegment bytes;
  private final int[] numbers;
  private @Nullable DiskFile file;
  private @Nullable IntSupplier allocator;
  private @Nullable Fences fences;
  private @Nullable FrameCache cache;
  private long saltBase;
  private int page;
  private int count;

  PageWriter(Pages buffer) {
    this.buffer = buffer;
    this.bytes = buffer.segment();
    this.numbers = new int[buffer.count()];
  }

  /**
   * Starts on pages whose numbers {@code allocator} gives. They are added to {@code fences}, and to
   * a cache if there is one.
   */
  void open(DiskFile file, IntSupplier allocator, Fences fences, @Nullable FrameCache cache) {
    this.file = file;
    this.allocator = allocator;
    this.fences = fences;
    this.cache = cache;
    saltBase = ThreadLocalRandom.current().nextLong();
    page = 0;
    count = 0;
  }

  void add(long hash, long position) {
    if (count == TablePage.ENTRIES) {
      turnPage(hash);
    }
    TablePage.set(bytes, entry(page, count++), hash, position);
  }

  void finish() {
    if (count > 0) {
      seal(count);
    }
    flush();
  }

  /** Ends a full page. Entries with the same hash as the next one move to the next page with it. */
  private void turnPage(long nextHash) {
    int kept = count;
    while (kept > 0 && TablePage.hash(bytes, entry(page, kept - 1)) == nextHash) {
      kept--;
    }
    if (kept == 0) {
      throw new StorageException(
          Objects.requireNonNull(file).path() + " is full: too many keys share a hash");
    }
    long spill = entry(page, kept);
    count -= kept;
    seal(kept);
    if (page == buffer.count()) {
      flush();
    }
    MemorySegment.copy(bytes, spill, bytes, entry(page, 0), (long) count * TablePage.ENTRY_BYTES);
  }

  private void seal(int entries) {
    int number = Objects.requireNonNull(allocator).getAsInt();
    int salt = Pages.salt(saltBase, number);
    long address = Fences.address(number, salt);
    TablePage.setCount(bytes, entry(page, 0), entries);
    buffer.seal(page, salt);
    Objects.requireNonNull(fences).add(TablePage.hash(bytes, entry(page, 0)), address);
    if (cache != null) {
      cache.put(address, buffer, page);
    }
    numbers[page++] = number;
  }

  private void flush() {
    for (int first = 0, end; first < page; first = end) {
      end = first + 1;
      while (end < page && numbers[end] == numbers[end - 1] + 1) {
        end++;
      }
      buffer.write(Objects.requireNonNull(file), numbers[first], first, end - first);
    }
    page = 0;
  }

  private static long entry(int page, int index) {
    return (long) page * Pages.BYTES + (long) index * TablePage.ENTRY_BYTES;
  }
}
