package dev.whorl.index.paged;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The pages that one step wrote: a range of a run's hashes. A page is found by its <em>fence</em>,
 * its first hash. The salt of its checksum comes from a seed that is drawn for the segment, so a
 * stale page fails.
 */
final class Segment {
  final RunFile file;
  final long[] fences;

  /** Set and dropped by the background, and read by anyone. */
  volatile @Nullable Digest digest;

  private final int firstPage;
  private final long seed;

  /**
   * In a table of format 1, each page's salt above its number. Otherwise empty: the pages are
   * contiguous.
   */
  private final long[] addresses;

  Segment(RunFile file, long[] fences, int firstPage, long seed, long[] addresses) {
    this.file = file;
    this.fences = fences;
    this.firstPage = firstPage;
    this.seed = seed;
    this.addresses = addresses;
  }

  int pages() {
    return fences.length;
  }

  /** The only page that may hold a hash which is not below the first fence. */
  int pageOf(long hash) {
    return Sorting.floor(fences, hash);
  }

  /** Where a page lies in the file. */
  int filePage(int page) {
    return addresses.length == 0 ? firstPage + page : (int) addresses[page];
  }

  /** Checks a page that has been read into a buffer. */
  void verify(int page, Pages buffer, int place) {
    int salt = addresses.length == 0 ? Pages.salt(seed, page) : (int) (addresses[page] >>> 32);
    if (!buffer.isSealed(place, salt)) {
      throw new RebuildNeeded(file.file.path(), "has a damaged page");
    }
  }

  /**
   * Reads and verifies as many of the pages up to {@code end} as are contiguous and fit, and
   * returns how many.
   */
  int read(int page, int end, Pages buffer) {
    int count = 1;
    while (count < buffer.count()
        && page + count < end
        && filePage(page + count) == filePage(page) + count) {
      count++;
    }
    try {
      buffer.read(file.file, filePage(page), 0, count);
    } catch (DamagedException _) {
      throw file.cut();
    }
    for (int i = 0; i < count; i++) {
      verify(page + i, buffer, i);
      if (!TablePage.isSorted(buffer.segment(), (long) i * Pages.BYTES)) {
        throw new RebuildNeeded(file.file.path(), "has a page that is out of order");
      }
    }
    return count;
  }

  long memoryBytes() {
    return 96 + (long) (fences.length + addresses.length) * Long.BYTES;
  }

  void save(StateWriter out) {
    out.putLong(firstPage);
    out.putLong(seed);
    for (long[] numbers : List.of(fences, addresses)) {
      out.putLong(numbers.length);
      out.put(MemorySegment.ofArray(numbers));
    }
  }

  static Segment load(StateReader in, RunFile file) {
    int firstPage = (int) in.getLong(file.pages);
    long seed = in.getLong();
    long[] fences = numbers(in);
    return new Segment(file, fences, firstPage, seed, numbers(in)).checked(in);
  }

  private static long[] numbers(StateReader in) {
    long[] numbers = new long[in.getCount(Long.BYTES)];
    in.get(MemorySegment.ofArray(numbers));
    return numbers;
  }

  /** Returns a segment that was loaded, if it makes sense. */
  Segment checked(StateReader in) {
    boolean sound = pages() > 0 && (addresses.length == 0 || addresses.length == pages());
    for (int page = 0; sound && page < pages(); page++) {
      sound =
          filePage(page) >= 1
              && filePage(page) < file.pages
              && fences[page] < TablePage.HASH_LIMIT
              && fences[page] > (page == 0 ? -1 : fences[page - 1]);
    }
    if (!sound) {
      throw in.fault("names a page that the table lacks");
    }
    return this;
  }
}
