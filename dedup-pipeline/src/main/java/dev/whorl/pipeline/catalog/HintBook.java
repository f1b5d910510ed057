package dev.whorl.pipeline.catalog;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.chunk.SizeList;
import dev.whorl.pipeline.crypto.Pads;
import dev.whorl.pipeline.crypto.Protection;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Keeps each chunk's {@link SizeList} as its payload in the index, called its note here. Sizes
 * would give away which known files are stored, so each version of a list has a pad of its own. One
 * thread at a time may learn.
 *
 * <pre>
 *  note: | 0 | nonce, never 0: 15 bits | list XOR pad: 48 bits |                0 is an empty list
 * </pre>
 */
public final class HintBook {
  private static final int NONCES = 1 << (Long.SIZE - 1 - SizeList.BITS);
  private static final long LIST_MASK = (1L << SizeList.BITS) - 1;
  private static final int RELEARNED_SLOTS = 4096;

  private final FingerprintIndex index;
  private final @Nullable FingerprintCursor notes;
  private final byte[] payload = new byte[Long.BYTES];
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
    notes = test == Hints.OFF || index.payloadBytes() != Long.BYTES ? null : index.cursor();
    this.protection = protection;
    this.test = test;
    pads = protection.pads();
  }

  /** A view of what the index has in memory, for one thread at a time. Any thread may ask. */
  public RapidCdc.Memory memory() {
    if (notes == null) {
      return RapidCdc.Memory.BLANK;
    }
    FingerprintCursor reader = index.cursor();
    Pads own = protection.pads();
    byte[] note = new byte[Long.BYTES];
    return (fingerprint, at) ->
        reader.peek(fingerprint, at, note) == FingerprintIndex.ABSENT
            ? RapidCdc.Memory.UNKNOWN
            : open(LittleEndian.getLong(note, 0), own, fingerprint, at);
  }

  /**
   * Records what followed a chunk that the index has. Even {@link SizeList#NO_HINT} gives a new
   * chunk a note, lest the lack of one show where the small files are.
   */
  public void learn(byte[] fingerprint, int hint) {
    long value = notes == null ? FingerprintIndex.ABSENT : notes.peek(fingerprint, 0, payload);
    if (value != FingerprintIndex.ABSENT) {
      long note = LittleEndian.getLong(payload, 0);
      long revised = revised(note, fingerprint, hint);
      if (revised != note) {
        ByteBuffer.wrap(payload).order(ByteOrder.LITTLE_ENDIAN).putLong(revised);
        var _ = index.replace(fingerprint, value, value, payload);
      }
    }
  }

  private long revised(long note, byte[] fingerprint, int hint) {
    long list = open(note, pads, fingerprint, 0);
    if (note != 0 && (SizeList.serves(list, hint, test) || !mayRelearn(fingerprint))) {
      return note;
    }
    int nonce = ThreadLocalRandom.current().nextInt(1, NONCES);
    long sealed = (SizeList.push(list, hint) ^ pads.of(fingerprint, 0, nonce)) & LIST_MASK;
    return (long) nonce << SizeList.BITS | sealed;
  }

  private boolean mayRelearn(byte[] fingerprint) {
    long name = LittleEndian.getLong(fingerprint, 0);
    int slot = (int) name & (RELEARNED_SLOTS - 1);
    boolean first = relearned[slot] != name;
    relearned[slot] = name;
    return first;
  }

  private static long open(long note, Pads pads, byte[] fingerprint, int at) {
    return note == 0
        ? SizeList.EMPTY
        : (note ^ pads.of(fingerprint, at, (int) (note >>> SizeList.BITS))) & LIST_MASK;
  }
}
