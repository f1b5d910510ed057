package dev.whorl.index.paged;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a stretch of the table's pages in order, with one read for each run that is contiguous in
 * the file, and verifies them. It is reused.
 */
final class PageReader {
  private final Pages buffer;
  private @Nullable DiskFile file;
  private @Nullable Fences fences;
  private int index;
  private int end;
  private int page;
  private int buffered;

  PageReader(Pages buffer) {
    this.buffer = buffer;
  }

  /** Checks a page that has been read from an address. */
  static void verify(DiskFile file, long address, Pages pages, int page) {
    if (!pages.isSealed(page, Fences.saltOf(address))) {
      throw new RebuildNeeded(file.path(), "has a damaged page");
    }
  }

  /** Reads all pages of a table through a buffer. */
  static void forEachPage(PageFile table, Pages buffer, Consumer<PageReader> visitor) {
    PageReader reader = new PageReader(buffer);
    table.forEachStretch(
        (fences, from, to) -> {
          reader.open(table.file(), fences, from, to);
          while (reader.next()) {
            visitor.accept(reader);
          }
        });
  }

  void open(DiskFile file, Fences fences, int from, int to) {
    this.file = file;
    this.fences = fences;
    index = from - 1;
    end = to;
    page = 0;
    buffered = 0;
  }

  /** Moves to the next page, if there is one. */
  boolean next() {
    if (++index >= end) {
      return false;
    }
    DiskFile source = Objects.requireNonNull(file);
    if (++page >= buffered) {
      Fences known = Objects.requireNonNull(fences);
      int first = Fences.pageOf(address());
      buffered = 1;
      while (buffered < buffer.count()
          && index + buffered < end
          && Fences.pageOf(known.address(index + buffered)) == first + buffered) {
        buffered++;
      }
      buffer.read(source, first, 0, buffered);
      page = 0;
    }
    verify(source, address(), buffer, page);
    return true;
  }

  long address() {
    return Objects.requireNonNull(fences).address(index);
  }

  Pages buffer() {
    return buffer;
  }

  /** Where the current page lies in the buffer. */
  int page() {
    return page;
  }

  /** The offset in the buffer of the current page's first entry. */
  long firstEntry() {
    return (long) page * Pages.BYTES;
  }

  /** The offset in the buffer just past the current page's last entry. */
  long entriesEnd() {
    return firstEntry()
        + (long) TablePage.count(buffer.segment(), firstEntry()) * TablePage.ENTRY_BYTES;
  }
}
