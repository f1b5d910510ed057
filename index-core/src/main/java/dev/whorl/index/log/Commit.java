package dev.whorl.index.log;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.Store;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * The record of how much of the log is durable. Whatever lies past it is ignored, and any fault
 * before it is damage.
 *
 * <pre>
 * | frame header | body length 4 | store 16 | key bytes 2 | note bytes 2 | seed 8 | generation 8 | records 8 | unfinished block | CRC32C |
 * </pre>
 *
 * The unfinished block travels here so that no sync rewrites a block. There are two equal copies,
 * never in flight together: a torn or damaged one loses nothing.
 *
 * @param records the number of durable records
 * @param unfinished the records after the last full block
 * @param staleCopy the copy that was found torn or behind, or {@link #NONE}
 */
public record Commit(LogIdentity identity, long records, ByteBuffer unfinished, int staleCopy) {
  static final int NONE = -1;
  static final int PAGES = 2;

  private static final Frame FRAME = new Frame("ILOG", 1, "a Whorl index log");
  private static final int STORE_BYTES = 16;
  private static final int FIXED_BYTES = 4 + STORE_BYTES + 4 + 3 * 8;
  private static final long MAX_RECORDS = 1L << 48;

  /** Reads the later of the two copies. */
  public static Commit read(Disk disk, Path path) {
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      List<Commit> copies = new ArrayList<>();
      List<StorageException> faults = new ArrayList<>();
      for (int copy = 0; copy < 2; copy++) {
        try {
          copies.add(readCopy(file, copy));
        } catch (DamagedException | ForeignFileException e) {
          faults.add(e);
        }
      }
      Commit later =
          copies.stream()
              .max(Comparator.comparingLong(Commit::records))
              .orElseThrow(faults::getFirst);
      boolean agree = faults.isEmpty() && copies.get(0).records == copies.get(1).records;
      return agree ? new Commit(later.identity, later.records, later.unfinished, NONE) : later;
    }
  }

  private static Commit readCopy(DiskFile file, int copy) {
    String name = file.path().toString();
    long start = (long) copy * PAGES * Pages.BYTES;
    byte[] bytes = new byte[Math.clamp(file.size() - start, 0, PAGES * Pages.BYTES)];
    file.read(ByteBuffer.wrap(bytes), start);
    FRAME.checkHeader(bytes, name);
    if (bytes.length < PAGES * Pages.BYTES) {
      throw new DamagedException(name, "it ends inside its commit record");
    }
    int bodyBytes =
        Math.clamp(
            ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getInt(Frame.HEADER_BYTES),
            FIXED_BYTES,
            FIXED_BYTES + Pages.BYTES);
    ByteBuffer body =
        FRAME.unseal(
            Arrays.copyOf(bytes, Frame.HEADER_BYTES + bodyBytes + Frame.TRAILER_BYTES), name);
    byte[] storeName = new byte[STORE_BYTES];
    body.position(4).get(storeName);
    Store store = storeCalled(new String(storeName, StandardCharsets.US_ASCII).trim(), name);
    int keyBytes = body.getShort();
    int noteBytes = body.getShort();
    LogIdentity identity =
        new LogIdentity(store, keyBytes, body.getLong(), body.getLong(), noteBytes != 0);
    long records = body.getLong();
    if (identity.keyBytes() < 16
        || identity.keyBytes() > 64
        || (noteBytes != 0 && noteBytes != Long.BYTES)
        || records < 0
        || records > MAX_RECORDS
        || body.remaining() != identity.layout().offsetOf(records)) {
      throw new DamagedException(name, "its commit record contradicts itself");
    }
    return new Commit(identity, records, body.slice(), 1 - copy);
  }

  private static Store storeCalled(String store, String name) {
    return Arrays.stream(Store.values())
        .filter(known -> known.name().equals(store))
        .findFirst()
        .orElseThrow(
            () ->
                new StorageException(
                    name + " belongs to a store that this Whorl lacks: upgrade Whorl"));
  }

  /** Encodes one copy into the first pages, and returns how many bytes it took. */
  int encode(Pages into) {
    ByteBuffer body =
        ByteBuffer.allocate(FIXED_BYTES + unfinished.remaining()).order(ByteOrder.LITTLE_ENDIAN);
    body.putInt(body.capacity())
        .put(
            Arrays.copyOf(identity.store().name().getBytes(StandardCharsets.US_ASCII), STORE_BYTES))
        .putShort((short) identity.keyBytes())
        .putShort((short) (identity.noted() ? Long.BYTES : 0))
        .putLong(identity.seed())
        .putLong(identity.generation())
        .putLong(records)
        .put(unfinished.duplicate());
    byte[] sealed = FRAME.seal(body.array());
    into.segment().copyFrom(MemorySegment.ofArray(sealed));
    return sealed.length;
  }
}
