package dev.whorl.cli.text;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.GZIPInputStream;

/** Undoes gzip and zstd, which a stream's first bytes give away. */
final class Unpacking {
  private static final int HEAD_BYTES = 6;
  private static final int BUFFER_BYTES = 64 << 10;

  /** Beginnings, in hex, of what cannot be read. */
  private static final Map<String, String> OTHERS =
      Map.of("fd377a585a00", "xz", "425a68", "bzip2", "504b0304", "zip");

  private Unpacking() {}

  static InputStream of(InputStream packed) throws IOException {
    PushbackInputStream in = new PushbackInputStream(packed, HEAD_BYTES);
    byte[] bytes = in.readNBytes(HEAD_BYTES);
    in.unread(bytes);
    String head = HexFormat.of().formatHex(bytes);
    if (head.startsWith("1f8b")) {
      return new GZIPInputStream(in, BUFFER_BYTES);
    }
    // The second is a skippable frame, with which pzstd begins.
    if (head.startsWith("28b52ffd") || head.matches("5.2a4d18.*")) {
      return new ZstdInputStreamNoFinalizer(in);
    }
    for (Map.Entry<String, String> other : OTHERS.entrySet()) {
      if (head.startsWith(other.getKey())) {
        throw new IOException(
            "it is packed with " + other.getValue() + ": unpack it, or pipe it in as -");
      }
    }
    return in;
  }
}
