package dev.whorl.pipeline.container;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns a region's raw bytes into stored ones and back. One thread at a time may use it. */
final class Codec implements AutoCloseable {
  /** Compression is most of a first backup. Level 3 takes a quarter longer, to store 5% less. */
  private static final int LEVEL = 2;

  private @Nullable ZstdCompressCtx compressor;
  private @Nullable ZstdDecompressCtx decompressor;
  private byte[] scratch = new byte[0];
  private byte[] sealed = new byte[0];

  /** As {@link #scratch}, but another array, for bytes that are still sealed. */
  byte[] sealedScratch(int length) {
    if (sealed.length < length) {
      sealed = new byte[Math.max(length, OpenRegion.USUAL_CAPACITY)];
    }
    return sealed;
  }

  /** An array of at least this length, which is this codec's until its next call. */
  byte[] scratch(int length) {
    if (scratch.length < length) {
      scratch = new byte[Math.max(length, OpenRegion.USUAL_CAPACITY)];
    }
    return scratch;
  }

  /**
   * Compresses in place, unless that saves too little to be worth decompressing.
   *
   * @return the new length, which is the old one if the bytes are as they were
   */
  int compress(byte[] bytes, int length) {
    if (compressor == null) {
      compressor = load(ZstdCompressCtx::new).setLevel(LEVEL);
    }
    byte[] out = scratch((int) Zstd.compressBound(length));
    int compressed = compressor.compressByteArray(out, 0, out.length, bytes, 0, length);
    if (compressed >= length - length / 64) {
      return length;
    }
    System.arraycopy(out, 0, bytes, 0, compressed);
    return compressed;
  }

  /** Whether the stored bytes gave exactly {@code rawBytes}. */
  boolean decompress(byte[] stored, int storedBytes, byte[] raw, int rawBytes) {
    if (decompressor == null) {
      decompressor = load(ZstdDecompressCtx::new);
    }
    try {
      return decompressor.decompressByteArray(raw, 0, rawBytes, stored, 0, storedBytes) == rawBytes;
    } catch (ZstdException _) {
      return false;
    }
  }

  private static <T> T load(Supplier<T> context) {
    try {
      return context.get();
    } catch (LinkageError e) {
      throw new IllegalStateException(
          "cannot load zstd, which is unpacked into "
              + System.getProperty("java.io.tmpdir")
              + ": set java.io.tmpdir to a directory that has room and allows programs",
          e);
    }
  }

  @Override
  public void close() {
    if (compressor != null) {
      compressor.close();
    }
    if (decompressor != null) {
      decompressor.close();
    }
  }
}
