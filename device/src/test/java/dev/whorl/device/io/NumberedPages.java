package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;
import java.util.SplittableRandom;

/** Batches of scattered reads from a file whose pages begin and end with their own numbers. */
final class NumberedPages {
  static final int FILE_PAGES = 1024;

  private final Pages buffer;
  private final ReadBatch batch;
  private final long[] expected;
  private final SplittableRandom random;

  NumberedPages(int bufferPages, long seed) {
    buffer = Pages.allocate(Arena.ofAuto(), bufferPages);
    batch = new ReadBatch(buffer);
    expected = new long[bufferPages];
    random = new SplittableRandom(seed);
  }

  static DiskFile create(Path path) {
    DiskFile file = Disk.local().openDirect(path, Disk.Access.CREATE);
    try (Arena arena = Arena.ofConfined()) {
      Pages pages = Pages.allocate(arena, FILE_PAGES);
      for (long page = 0; page < FILE_PAGES; page++) {
        pages.segment().set(ValueLayout.JAVA_LONG, page * Pages.BYTES, page);
        pages.segment().set(ValueLayout.JAVA_LONG, (page + 1) * Pages.BYTES - Long.BYTES, page);
      }
      pages.write(file, 0, 0, FILE_PAGES);
    }
    return file;
  }

  /** A new batch that fills the buffer with runs of one to three pages. */
  ReadBatch draw() {
    batch.clear();
    buffer.segment().fill((byte) -1);
    for (int used = 0; used < expected.length; ) {
      int length = Math.min(random.nextInt(1, 4), expected.length - used);
      long first = random.nextInt(FILE_PAGES - length + 1);
      int at = batch.add(first, first + length - 1, 0);
      for (int i = 0; i < length; i++) {
        expected[at + i] = first + i;
      }
      used = Math.max(used, at + length);
    }
    return batch;
  }

  /** Checks all of the batch's pages that lie in a file of so many. */
  void check(int filePages) {
    for (int at = 0; at < expected.length; at++) {
      if (expected[at] < filePages) {
        long start = (long) at * Pages.BYTES;
        assertThat(buffer.segment().get(ValueLayout.JAVA_LONG, start)).isEqualTo(expected[at]);
        assertThat(buffer.segment().get(ValueLayout.JAVA_LONG, start + Pages.BYTES - Long.BYTES))
            .isEqualTo(expected[at]);
      }
    }
  }

  void readAndCheck(DiskFile file, int inFlight) {
    file.read(draw(), inFlight);
    check(FILE_PAGES);
  }
}
