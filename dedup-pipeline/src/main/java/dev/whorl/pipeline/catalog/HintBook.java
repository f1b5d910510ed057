package dev.whorl.pipeline.catalog;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.chunk.SizeList;
import dev.whorl.pipeline.crypto.Pads;
import dev.whorl.pipeline.crypto.Protection;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Keeps each chunk's {@link SizeList} as its payload in the index. Sizes would give away which
 * known files are stored, so each version of a list has a pad of its own. An index without payloads
 * gives no hints. One thread at a time may write.
 *
 * <p>Changing a payload appends to the index's log, so a new chunk gets its hint as it is inserted.
 *
 * <pre>
 *  payload: | 0 | nonce, never 0: 15 bits | list XOR pad: 48 bits |             0 is an empty list
 * </pre>
 */
public final class HintBook {
  /** The length of the payloads in an index that holds hints. */
  public static final int PAYLOAD_BYTES = Long.BYTES;

  private static final int NONCES = 1 << (Long.SIZE - 1 - SizeList.BITS);
  private static final long LIST_MASK = (1L << SizeList.BITS) - 1;
  private static final int RELEARNED_SLOTS = 4096;

  private final FingerprintIndex index;

  /** Null if hints are off, or the index has no room for them. */
  private final @Nullable FingerprintCursor cursor;

  private final byte[] payload = new byte[PAYLOAD_BYTES];
  private final Protection protection;
  private final Hints test;
  private final Pads pads;

  /**
   * Chunks whose list this book has changed. A common one, such as zeros, is followed by something
   * else each time, and would move to the end of the index's log each time.
   */
  private final long[] relearned = new long[RELEARNED_SLOTS];

  public HintBook(FingerprintIndex index, Protection protection, Hints test) {
    this.index = index;
    cursor = test == Hints.OFF || index.payloadBytes() != PAYLOAD_BYTES ? null : index.cursor();
    this.protection = protection;
    this.test = test;
    pads = protection.pads();
  }

  /** A view of what the index has in memory, for one thread at a time. Any thread may ask. */
  public RapidCdc.Memory memory() {
    if (cursor == null) {
      return RapidCdc.Memory.BLANK;
    }
    FingerprintCursor reader = index.cursor();
    Pads own = protection.pads();
    byte[] found = new byte[PAYLOAD_BYTES];
    return (fingerprint, at) ->
        reader.peek(fingerprint, at, found) == FingerprintIndex.ABSENT
            ? RapidCdc.Memory.UNKNOWN
            : open(LittleEndian.getLong(found, 0), own, fingerprint, at);
  }

  /**
   * Fills in the payload of a new chunk, without calling the index. Even {@link SizeList#NO_HINT}
   * gives one that is not 0, lest zeros show where the small files are.
   */
  public void fillPayload(byte[] fingerprint, int hint, byte[] into) {
    if (cursor != null) {
      seal(SizeList.push(SizeList.EMPTY, hint), fingerprint, into);
    }
  }

  /** As {@link FingerprintIndex#putIfAbsent}, with a hint for the chunk if it is new. */
  long putIfAbsent(byte[] fingerprint, long value, int hint) {
    if (cursor == null) {
      return index.putIfAbsent(fingerprint, value);
    }
    fillPayload(fingerprint, hint, payload);
    return index.putIfAbsent(fingerprint, value, payload);
  }

  /** Records what followed a duplicate, if its entry is in memory and lacks that hint. */
  public void relearn(byte[] fingerprint, int hint) {
    long value = cursor == null ? FingerprintIndex.ABSENT : cursor.peek(fingerprint, 0, payload);
    if (value == FingerprintIndex.ABSENT) {
      return;
    }
    long sealed = LittleEndian.getLong(payload, 0);
    long list = open(sealed, pads, fingerprint, 0);
    if (sealed == 0 || (!SizeList.serves(list, hint, test) && mayRelearn(fingerprint))) {
      seal(SizeList.push(list, hint), fingerprint, payload);
      var _ = index.replace(fingerprint, value, value, payload);
    }
  }

  private void seal(long list, byte[] fingerprint, byte[] into) {
    int nonce = ThreadLocalRandom.current().nextInt(1, NONCES);
    long padded = (list ^ pads.of(fingerprint, 0, nonce)) & LIST_MASK;
    long sealed = (long) nonce << SizeList.BITS | padded;
    for (int i = 0; i < PAYLOAD_BYTES; i++) {
      into[i] = (byte) (sealed >>> (i * Byte.SIZE));
    }
  }

  private boolean mayRelearn(byte[] fingerprint) {
    long name = LittleEndian.getLong(fingerprint, 0);
    int slot = (int) name & (RELEARNED_SLOTS - 1);
    boolean first = relearned[slot] != name;
    relearned[slot] = name;
    return first;
  }

  private static long open(long sealed, Pads pads, byte[] fingerprint, int at) {
    return sealed == 0
        ? SizeList.EMPTY
        : (sealed ^ pads.of(fingerprint, at, (int) (sealed >>> SizeList.BITS))) & LIST_MASK;
  }
}
