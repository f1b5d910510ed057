package dev.whorl.pipeline.crypto;

import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.bouncycastle.crypto.digests.Blake2bDigest;

/**
 * Argon2id, version 1.3, as in RFC 9106.
 *
 * <p>Every encrypted command waits for this. Bouncy Castle's fills the lanes on one thread, in
 * small objects that leave the heap 64 MiB larger for good, and the bindings to the C code take
 * longer to load than they save. Here the lanes run on all processors, in memory that is wiped and
 * given back to the system. BLAKE2b is still Bouncy Castle's.
 */
final class Argon2id {
  static final int TYPE = 2;
  static final int SLICES = 4;

  private static final int VERSION = 0x13;
  private static final int DIGEST_BYTES = 64;

  private Argon2id() {}

  /** The tag, of {@code length} bytes. The secret and the associated data may be empty. */
  static byte[] hash(
      Password.Cost cost, byte[] password, byte[] salt, byte[] secret, byte[] data, int length) {
    Blake2bDigest digest = new Blake2bDigest(DIGEST_BYTES * Byte.SIZE);
    for (int number :
        new int[] {cost.lanes(), length, cost.memoryKib(), cost.passes(), VERSION, TYPE}) {
      update(digest, number);
    }
    for (byte[] input : new byte[][] {password, salt, secret, data}) {
      update(digest, input.length);
      digest.update(input, 0, input.length);
    }
    byte[] seed = new byte[DIGEST_BYTES + 2 * Integer.BYTES];
    digest.doFinal(seed, 0);
    byte[] last = fill(cost, seed);
    byte[] tag = expand(last, length);
    Arrays.fill(seed, (byte) 0);
    Arrays.fill(last, (byte) 0);
    return tag;
  }

  /** Makes all passes over the memory, and returns the XOR of the lanes' last blocks. */
  private static byte[] fill(Password.Cost cost, byte[] seed) {
    int segmentBlocks = cost.memoryKib() / (SLICES * cost.lanes());
    Argon2Lane[] lanes = new Argon2Lane[cost.lanes()];
    try (Arena arena = Arena.ofShared()) {
      try {
        inParallel(
            lanes.length,
            lane -> lanes[lane] = new Argon2Lane(arena, lanes, lane, segmentBlocks, cost.passes()));
        for (int lane = 0; lane < lanes.length; lane++) {
          for (int column = 0; column < 2; column++) {
            littleEndian(seed).putInt(DIGEST_BYTES, column).putInt(DIGEST_BYTES + 4, lane);
            byte[] block = expand(seed, Argon2Lane.BLOCK_BYTES);
            lanes[lane].start(column, littleEndian(block).asLongBuffer());
            Arrays.fill(block, (byte) 0);
          }
        }
        for (int step = 0; step < cost.passes() * SLICES; step++) {
          int pass = step / SLICES;
          int slice = step % SLICES;
          inParallel(lanes.length, lane -> lanes[lane].fillSegment(pass, slice));
        }
        byte[] last = new byte[Argon2Lane.BLOCK_BYTES];
        LongBuffer words = littleEndian(last).asLongBuffer();
        for (Argon2Lane lane : lanes) {
          lane.xorLastInto(words);
        }
        return last;
      } finally {
        inParallel(
            lanes.length,
            lane -> {
              if (lanes[lane] != null) {
                lanes[lane].wipe();
              }
            });
      }
    }
  }

  private static void inParallel(int lanes, IntConsumer work) {
    IntStream.range(0, lanes).parallel().forEach(work);
  }

  /** The hash of any length that the RFC calls H'. */
  private static byte[] expand(byte[] input, int length) {
    byte[] output = new byte[length];
    byte[] link = new byte[DIGEST_BYTES];
    Blake2bDigest digest = new Blake2bDigest(Math.min(length, DIGEST_BYTES) * Byte.SIZE);
    update(digest, length);
    digest.update(input, 0, input.length);
    int done = 0;
    while (length - done > DIGEST_BYTES) {
      digest.doFinal(link, 0);
      System.arraycopy(link, 0, output, done, DIGEST_BYTES / 2);
      done += DIGEST_BYTES / 2;
      digest = new Blake2bDigest(Math.min(length - done, DIGEST_BYTES) * Byte.SIZE);
      digest.update(link, 0, DIGEST_BYTES);
    }
    digest.doFinal(output, done);
    Arrays.fill(link, (byte) 0);
    return output;
  }

  private static void update(Blake2bDigest digest, int number) {
    digest.update(littleEndian(new byte[Integer.BYTES]).putInt(number).array(), 0, Integer.BYTES);
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
