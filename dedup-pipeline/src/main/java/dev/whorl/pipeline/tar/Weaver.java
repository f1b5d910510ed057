package dev.whorl.pipeline.tar;

import dev.whorl.device.io.LittleEndian;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Supplier;

/**
 * Follows a {@link Skeleton}: it gives the skeleton's own bytes, and says how many of the bodies
 * come between them. One thread at a time may use it.
 */
public final class Weaver {
  private static final byte[] ZEROS = new byte[8 << 10];

  private final InputStream skeleton;
  private final Supplier<? extends RuntimeException> malformed;
  private final byte[] words = new byte[Skeleton.MAX_LITERAL_BYTES];
  private final byte[] literal = new byte[Skeleton.MAX_LITERAL_BYTES];
  private int kind;
  private long stepBytes;
  private long stepLeft;

  /** What the steps to come must add up to. */
  private long unplannedBytes;

  /** Weaves a stream of {@code size} bytes, and throws {@code malformed} if the steps disagree. */
  public Weaver(InputStream skeleton, long size, Supplier<? extends RuntimeException> malformed) {
    this.skeleton = skeleton;
    this.malformed = malformed;
    unplannedBytes = size;
  }

  /**
   * Puts the skeleton's bytes into a buffer, until that is full, a body is due or the stream ends.
   */
  public void emit(ByteBuffer out) {
    while (out.hasRemaining() && (stepLeft > 0 || nextStep()) && kind != Skeleton.BODY) {
      int count = (int) Math.min(stepLeft, Math.min(out.remaining(), ZEROS.length));
      if (kind == Skeleton.ZEROS) {
        out.put(ZEROS, 0, count);
      } else {
        out.put(literal, (int) (stepBytes - stepLeft), count);
      }
      stepLeft -= count;
    }
  }

  /** How many bytes of the bodies come next. */
  public long bodyDue() {
    return kind == Skeleton.BODY ? stepLeft : 0;
  }

  /** The caller has passed on so many of them. */
  public void tookBody(int count) {
    stepLeft -= count;
  }

  /** How many bytes the current step has left, after beginning the next if need be. */
  public long stepLeft() {
    return stepLeft > 0 || nextStep() ? stepLeft : 0;
  }

  /** Passes over at most {@link #stepLeft} bytes, of any kind. */
  public void skip(long count) {
    stepLeft -= count;
  }

  private boolean nextStep() {
    if (unplannedBytes == 0) {
      return false;
    }
    long step = readNumber();
    kind = Skeleton.kind(step);
    stepBytes = Skeleton.length(step);
    if (stepBytes == 0
        || stepBytes > unplannedBytes
        || kind > Skeleton.LITERAL
        || (kind == Skeleton.LITERAL && stepBytes > Skeleton.MAX_LITERAL_BYTES)) {
      throw malformed.get();
    }
    if (kind == Skeleton.LITERAL) {
      readLiteral();
    }
    stepLeft = stepBytes;
    unplannedBytes -= stepBytes;
    return true;
  }

  private void readLiteral() {
    long map = readNumber();
    readWords(Long.bitCount(map));
    Arrays.fill(literal, (byte) 0);
    for (int at = 0; map != 0; map &= map - 1, at += Long.BYTES) {
      System.arraycopy(
          words, at, literal, Long.numberOfTrailingZeros(map) * Long.BYTES, Long.BYTES);
    }
  }

  private long readNumber() {
    readWords(1);
    return LittleEndian.getLong(words, 0);
  }

  private void readWords(int count) {
    int length = count * Long.BYTES;
    try {
      if (skeleton.readNBytes(words, 0, length) < length) {
        throw malformed.get();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
