package dev.whorl.index.log;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.Store;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * The record of how much of the log is durable. Whatever lies past it is ignored.
 *
 * <pre>
 * | frame header | body length 4 | store 16 | key bytes 2 | payload bytes 2 | seed 8 | generation 8 | records 8 | confirmed 8 | flags 4 | unfinished block | CRC32C |
 * </pre>
 *
 * Commits alternate between two slots, so a torn one leaves the one before. The unfinished block
 * travels here so that no sync rewrites a block. Version 1 lacks {@code confirmed} and {@code
 * flags}.
 *
 * @param records the number of records
 * @param confirmed how many of them were durable before this was written. A bad block among these
 *     is damage; among the others it shows that the flush of this commit never ended.
 * @param unfinished the records after the last full block
 */
public record Commit(LogIdentity identity, long records, long confirmed, ByteBuffer unfinished) {
  static final int PAGES = 2;

  private static final Frame FRAME = new Frame("ILOG", 2, "a Whorl index log");
  private static final byte[] HEADER = FRAME.header();
  private static final int STORE_BYTES = 16;
  private static final int VERSION_1_BYTES = 4 + STORE_BYTES + 4 + 3 * 8;
  private static final int FIXED_BYTES = VERSION_1_BYTES + 8 + 4;
  private static final int FAST = 1;
  private static final int ALTERNATE = 2;
  private static final long MAX_RECORDS = 1L << 48;

  /** Reads the commit in one slot. */
  static Commit read(DiskFile file, int slot) {
    String name = file.path().toString();
    long start = (long) slot * PAGES * Pages.BYTES;
    byte[] bytes = new byte[Math.clamp(file.size() - start, 0, PAGES * Pages.BYTES)];
    file.read(ByteBuffer.wrap(bytes), start);
    boolean isVersion1 = FRAME.checkHeader(bytes, name) == 1;
    if (bytes.length < PAGES * Pages.BYTES) {
      throw new DamagedException(name, "it ends inside its commit record");
    }
    int fixedBytes = isVersion1 ? VERSION_1_BYTES : FIXED_BYTES;
    int bodyBytes =
        Math.clamp(
            ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getInt(Frame.HEADER_BYTES),
            fixedBytes,
            fixedBytes + Pages.BYTES);
    ByteBuffer body =
        FRAME.unseal(
            Arrays.copyOf(bytes, Frame.HEADER_BYTES + bodyBytes + Frame.TRAILER_BYTES), name);
    byte[] storeName = new byte[STORE_BYTES];
    body.position(4).get(storeName);
    Store store = storeCalled(new String(storeName, StandardCharsets.US_ASCII).trim(), name);
    int keyBytes = body.getShort();
    int payloadBytes = body.getShort();
    long seed = body.getLong();
    long generation = body.getLong();
    long records = body.getLong();
    long confirmed = isVersion1 ? records : body.getLong();
    int flags = isVersion1 ? 0 : body.getInt();
    LogIdentity identity =
        new LogIdentity(
            store,
            keyBytes,
            seed,
            generation,
            payloadBytes,
            (flags & FAST) != 0,
            (flags & ALTERNATE) != 0);
    if (keyBytes < 16
        || keyBytes > 64
        || payloadBytes < 0
        || payloadBytes > LogLayout.MAX_PAYLOAD_BYTES
        || confirmed < 0
        || confirmed > records
        || records > MAX_RECORDS
        || (flags & ~(FAST | ALTERNATE)) != 0
        || body.remaining() != identity.layout().offsetOf(records)) {
      throw new DamagedException(name, "its commit record contradicts itself");
    }
    return new Commit(identity, records, confirmed, body.slice());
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

  /** Encodes this into the first pages, and returns how many it took. */
  int encode(Pages into) {
    ByteBuffer out = into.segment().asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
    out.put(HEADER)
        .putInt(FIXED_BYTES + unfinished.remaining())
        .put(
            Arrays.copyOf(identity.store().name().getBytes(StandardCharsets.US_ASCII), STORE_BYTES))
        .putShort((short) identity.keyBytes())
        .putShort((short) identity.payloadBytes())
        .putLong(identity.seed())
        .putLong(identity.generation())
        .putLong(records)
        .putLong(confirmed)
        .putInt((identity.fast() ? FAST : 0) | (identity.alternate() ? ALTERNATE : 0))
        .put(unfinished.duplicate());
    CRC32C crc = new CRC32C();
    crc.update(out.slice(0, out.position()));
    return Math.ceilDiv(out.putInt((int) crc.getValue()).position(), Pages.BYTES);
  }
}
