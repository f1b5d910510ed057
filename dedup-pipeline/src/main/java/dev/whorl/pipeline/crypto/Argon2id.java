package dev.whorl.pipeline.crypto;

import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/**
 * Argon2id, version 1.3, as in RFC 9106.
 *
 * <p>Every encrypted command waits for this. Bouncy Castle's fills the lanes on one thread, in
 * small objects that leave the heap 64 MiB larger for good, and the bindings to the C code take
 * longer to load than they save. Here the lanes run on all processors, in memory that is wiped and
 * given back to the system.
 */
final class Argon2id {
  static final int TYPE = 2;
  static final int SLICES = 4;

  private static final int VERSION = 0x13;
  private static final int DIGEST_BYTES = Blake2b.MAX_BYTES;

  private Argon2id() {}

  /** The tag, of {@code length} bytes. The secret and the associated data may be empty. */
  static byte[] hash(
      Password.Cost cost, byte[] password, byte[] salt, byte[] secret, byte[] data, int length) {
    int[] numbers = {cost.lanes(), length, cost.memoryKib(), cost.passes(), VERSION, TYPE};
    byte[][] inputs = {password, salt, secret, data};
    int inputBytes = password.length + salt.length + secret.length + data.length;
    byte[] message = new byte[(numbers.length + inputs.length) * Integer.BYTES + inputBytes];
    ByteBuffer all = littleEndian(message);
    for (int number : numbers) {
      all.putInt(number);
    }
    for (byte[] input : inputs) {
      all.putInt(input.length).put(input);
    }
    byte[] first = digestAndWipe(message, DIGEST_BYTES);
    byte[] seed = Arrays.copyOf(first, DIGEST_BYTES + 2 * Integer.BYTES);
    Arrays.fill(first, (byte) 0);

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
    byte[] link = new byte[Integer.BYTES + input.length];
    littleEndian(link).putInt(length).put(input);
    for (int done = 0; done < length; ) {
      int left = length - done;
      link = digestAndWipe(link, Math.min(left, DIGEST_BYTES));
      int count = left > DIGEST_BYTES ? DIGEST_BYTES / 2 : left;
      System.arraycopy(link, 0, output, done, count);
      done += count;
    }
    Arrays.fill(link, (byte) 0);
    return output;
  }

  private static byte[] digestAndWipe(byte[] message, int length) {
    byte[] digest = Blake2b.hash(message, length);
    Arrays.fill(message, (byte) 0);
    return digest;
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
