package dev.whorl.bench.adapter;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.concurrent.Semaphore;

/**
 * The least that a mapped table and log can cost: no checksum, no growth, no recovery, and trust
 * that keys are random. One session writes at a time, and holds its turn until it closes.
 *
 * <pre>
 * table: slots of [24-bit tag | 40-bit offset in the log], 0 when empty; linear probing
 * log:   [bytes of records] [key, value] [key, value] ...
 * </pre>
 */
final class FloorAdapter implements IndexUnderTest {
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());
  private static final long OFFSET_MASK = (1L << 40) - 1;
  private static final int RECORD_BYTES = KEY_BYTES + Long.BYTES;

  private final Arena arena = Arena.ofShared();
  private final Semaphore turnToWrite = new Semaphore(1);
  private final MemorySegment table;
  private final MemorySegment log;
  private final long slotMask;

  FloorAdapter(Setup setup) throws IOException {
    long slots = 2 * Long.highestOneBit(setup.keys() * 3 / 2);
    slotMask = slots - 1;
    table = map(setup.directory().resolve("table"), slots * Long.BYTES, arena);
    log = map(setup.directory().resolve("log"), Long.BYTES + setup.keys() * RECORD_BYTES, arena);
  }

  private static MemorySegment map(Path file, long bytes, Arena arena) throws IOException {
    try (FileChannel channel = FileChannel.open(file, CREATE, READ, WRITE)) {
      return channel.map(FileChannel.MapMode.READ_WRITE, 0, bytes, arena);
    }
  }

  @Override
  public Session session() {
    return new Session() {
      private boolean writing;

      @Override
      public long get(byte[] key) {
        return Math.max(ABSENT, probe(key));
      }

      @Override
      public long putIfAbsent(byte[] key, long value) {
        long found = probe(key);
        if (found >= 0) {
          return found;
        }
        if (!writing) {
          turnToWrite.acquireUninterruptibly();
          writing = true;
          return putIfAbsent(key, value);
        }
        append(~found, key, value);
        return ABSENT;
      }

      @Override
      public void close() {
        if (writing) {
          turnToWrite.release();
        }
      }
    };
  }

  /** The key's value, or the complement of the empty slot where it belongs. */
  private long probe(byte[] key) {
    long hash = word(key, 0);
    for (long slot = hash & slotMask; ; slot = (slot + 1) & slotMask) {
      long entry = table.getAtIndex(JAVA_LONG, slot);
      if (entry == 0) {
        return ~slot;
      }
      long offset = entry & OFFSET_MASK;
      if ((entry ^ hash) >>> 40 == 0 && holds(offset, key)) {
        return log.get(JAVA_LONG, offset + KEY_BYTES);
      }
    }
  }

  private boolean holds(long offset, byte[] key) {
    long difference = 0;
    for (int at = 0; at < KEY_BYTES; at += Long.BYTES) {
      difference |= log.get(JAVA_LONG, offset + at) ^ word(key, at);
    }
    return difference == 0;
  }

  private void append(long slot, byte[] key, long value) {
    long used = log.get(JAVA_LONG, 0);
    long offset = Long.BYTES + used;
    MemorySegment.copy(key, 0, log, ValueLayout.JAVA_BYTE, offset, KEY_BYTES);
    log.set(JAVA_LONG, offset + KEY_BYTES, value);
    log.set(JAVA_LONG, 0, used + RECORD_BYTES);
    table.setAtIndex(JAVA_LONG, slot, (word(key, 0) & ~OFFSET_MASK) | offset);
  }

  private static long word(byte[] key, int at) {
    return (long) LONG.get(key, at);
  }

  @Override
  public void sync() {
    log.force();
    table.force();
  }

  @Override
  public void close() {
    arena.close();
  }
}
