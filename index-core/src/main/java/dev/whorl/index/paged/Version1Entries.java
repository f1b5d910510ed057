package dev.whorl.index.paged;

import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.memtable.Memtable;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.jspecify.annotations.Nullable;

/**
 * A checkpoint of format 1 ends with the entries that waited for a merge, in no order. They become
 * a memtable.
 */
final class Version1Entries {
  private Version1Entries() {}

  /** The memtable, which ends at so many records; or null if no entry waited. */
  static @Nullable Memtable load(StateReader in, long records, DeadRecords dead) {
    int count = in.getCount(2 * Long.BYTES);
    if (count == 0) {
      return null;
    }
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment entries = arena.allocate(ValueLayout.JAVA_LONG, 2L * count);
      long start = records;
      for (long i = 0; i < count; i++) {
        entries.setAtIndex(ValueLayout.JAVA_LONG, 2 * i, in.getLong(TablePage.HASH_LIMIT - 1));
        long position = in.getLong(records - 1);
        entries.setAtIndex(ValueLayout.JAVA_LONG, 2 * i + 1, position);
        start = Math.min(start, position);
      }
      if (records - start > Memtable.MAX_ENTRIES || count > records - start) {
        throw in.fault("has more waiting entries than a memtable holds");
      }
      Memtable memtable = new Memtable((int) (records - start));
      memtable.startAt(start);
      for (long i = 0; i < count; i++) {
        if (!memtable.hasRoom(records)) {
          memtable.close();
          throw in.fault("has waiting entries that crowd one hash");
        }
        memtable.add(
            entries.getAtIndex(ValueLayout.JAVA_LONG, 2 * i) << 16,
            entries.getAtIndex(ValueLayout.JAVA_LONG, 2 * i + 1),
            -1,
            dead);
      }
      return memtable;
    }
  }
}
