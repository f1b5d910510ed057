package dev.whorl.bench.backup;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Seeded files in which no chunk occurs twice. */
enum Synthetic {
  /** Nothing to compress. */
  RANDOM(""),

  /** Eight random bytes in every 32, so that each window of a chunker's hash is still new. */
  COMPRESSIBLE(" is all that is new here");

  private static final long SEED = 1;
  private static final int BLOCK_BYTES = 1 << 18;

  private final String filler;

  Synthetic(String filler) {
    this.filler = filler;
  }

  void write(Path file, long bytes) throws IOException {
    SplittableRandom random = new SplittableRandom(SEED);
    byte[] block = blank();
    try (OutputStream out = Files.newOutputStream(file)) {
      for (long at = 0; at < bytes; at += BLOCK_BYTES) {
        renew(block, random);
        out.write(block, 0, (int) Math.min(BLOCK_BYTES, bytes - at));
      }
    }
  }

  /** Fails unless the file is just what {@link #write} makes. */
  void check(Path file, long bytes) throws IOException {
    if (Files.size(file) != bytes) {
      throw new IOException(file + " has " + Files.size(file) + " bytes, not " + bytes);
    }
    SplittableRandom random = new SplittableRandom(SEED);
    byte[] block = blank();
    byte[] found = new byte[BLOCK_BYTES];
    try (InputStream in = Files.newInputStream(file)) {
      for (long at = 0; at < bytes; at += BLOCK_BYTES) {
        renew(block, random);
        int length = (int) Math.min(BLOCK_BYTES, bytes - at);
        int read = in.readNBytes(found, 0, length);
        int mismatch = Arrays.mismatch(block, 0, length, found, 0, read);
        if (mismatch >= 0) {
          throw new IOException(file + " differs at byte " + (at + mismatch));
        }
      }
    }
  }

  private byte[] blank() {
    ByteBuffer block = ByteBuffer.allocate(BLOCK_BYTES);
    while (block.hasRemaining()) {
      block.putLong(0).put(filler.getBytes(StandardCharsets.US_ASCII));
    }
    return block.array();
  }

  private void renew(byte[] block, SplittableRandom random) {
    ByteBuffer words = ByteBuffer.wrap(block);
    for (int at = 0; at < BLOCK_BYTES; at += Long.BYTES + filler.length()) {
      words.putLong(at, random.nextLong());
    }
  }
}
