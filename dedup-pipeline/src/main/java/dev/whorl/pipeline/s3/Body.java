package dev.whorl.pipeline.s3;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.storage.Limits;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.ContentStreamProvider;

/** The bodies of requests and answers, moved within a limit. */
final class Body {
  /** The limit for the upload that this thread is making. */
  static final ScopedValue<Limits.Rate> UPLOAD = ScopedValue.newInstance();

  private static final Limits.Rate UNLIMITED = Limits.of(0, 0).upload();
  private static final int STEP_BYTES = 64 << 10;

  private Body() {}

  /** What remains of a buffer, as often as it is asked for, without a copy. */
  static RequestBody of(ByteBuffer bytes) {
    return RequestBody.fromContentProvider(
        () -> streamOf(bytes.duplicate()), bytes.remaining(), "application/octet-stream");
  }

  /** The SDK's own adapter copies the buffer, once to sign it and once to send it. */
  private static InputStream streamOf(ByteBuffer bytes) {
    return new InputStream() {
      @Override
      public int read() {
        return bytes.hasRemaining() ? Byte.toUnsignedInt(bytes.get()) : -1;
      }

      @Override
      public int read(byte[] into, int offset, int length) {
        int count = Math.min(length, bytes.remaining());
        bytes.get(into, offset, count);
        return count == 0 && length > 0 ? -1 : count;
      }
    };
  }

  /** The value of a {@code Content-MD5} header, the one checksum that every server knows. */
  static String md5(ByteBuffer bytes) {
    try {
      MessageDigest digest = MessageDigest.getInstance("MD5");
      digest.update(bytes.duplicate());
      return Base64.getEncoder().encodeToString(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new StorageException(
          "uploads to S3 need MD5, which this Java lacks", new IOException(e));
    }
  }

  /**
   * Slows only the pass that goes on the wire, and not the one that signs. The timer runs between
   * reads, which is while the socket is written.
   */
  static ContentStreamProvider paced(ContentStreamProvider body, StallTimer timer) {
    Limits.Rate rate = UPLOAD.orElse(UNLIMITED);
    return () ->
        new FilterInputStream(body.newStream()) {
          @Override
          public int read(byte[] into, int offset, int length) throws IOException {
            timer.pause();
            int count = in.read(into, offset, length);
            rate.pass(Math.max(0, count));
            timer.restart();
            return count;
          }
        };
  }

  /** Reads so many bytes. If that fails, the buffer keeps those that came. */
  static void receive(InputStream in, int length, ByteBuffer into, Limits.Rate rate)
      throws IOException {
    byte[] step = new byte[Math.min(length, STEP_BYTES)];
    for (int left = length; left > 0; ) {
      int count = in.read(step, 0, Math.min(left, step.length));
      if (count < 0) {
        throw new EOFException("an answer was cut off");
      }
      into.put(step, 0, count);
      left -= count;
      rate.pass(count);
    }
  }
}
