package dev.whorl.index.paged;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Pages;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Packs sorted entries into pages at the end of a file. Until {@link #finish} the file's length has
 * not moved, so a failed step can be repeated.
 */
final class SegmentWriter {
  private final RunFile file;
  private final Pages buffer;
  private final MemorySegment bytes;
  private final Digest.@Nullable Builder digest;
  private final long seed = ThreadLocalRandom.current().nextLong();
  private final LongStream.Builder fences = LongStream.builder();

  /**
   * The pages of the file that precede the segment and are written with it: the header of a new
   * file.
   */
  private final int leading;

  private int written;
  private int page;
  private int count;

  SegmentWriter(RunFile file, Pages buffer, Digest.@Nullable Builder digest) {
    this.file = file;
    this.buffer = buffer;
    this.bytes = buffer.segment();
    this.digest = digest;
    leading = file.pages == 0 ? 1 : 0;
    if (leading > 0) {
      bytes
          .asSlice(0, Pages.BYTES)
          .fill((byte) 0)
          .copyFrom(MemorySegment.ofArray(file.frame.header()));
    }
    page = leading;
  }

  void add(long hash, long position) {
    if (count == TablePage.ENTRIES) {
      turnPage(hash);
    }
    TablePage.set(bytes, entry(page, count++), hash, position);
  }

  /** The segment, or null if it got no entry. */
  @Nullable Segment finish() {
    if (count > 0) {
      seal(count);
    }
    if (written + page == leading) {
      return null;
    }
    flush();
    Segment segment =
        new Segment(file, fences.build().toArray(), file.pages + leading, seed, new long[0]);
    segment.digest = digest == null ? null : digest.build();
    file.pages += written;
    return segment;
  }

  /** Ends a full page. Entries with the same hash as the next one move to the next page with it. */
  private void turnPage(long nextHash) {
    int kept = count;
    while (kept > 0 && TablePage.hash(bytes, entry(page, kept - 1)) == nextHash) {
      kept--;
    }
    if (kept == 0) {
      throw new StorageException(file.file.path() + " is full: too many keys share a hash");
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
    TablePage.setCount(bytes, entry(page, 0), entries);
    buffer.seal(page, Pages.salt(seed, written + page - leading));
    fences.add(TablePage.hash(bytes, entry(page, 0)));
    if (digest != null) {
      digest.add(bytes, entry(page, 0));
    }
    page++;
  }

  private void flush() {
    buffer.write(file.file, file.pages + written, 0, page);
    written += page;
    page = 0;
  }

  private static long entry(int page, int index) {
    return (long) page * Pages.BYTES + (long) index * TablePage.ENTRY_BYTES;
  }
}
