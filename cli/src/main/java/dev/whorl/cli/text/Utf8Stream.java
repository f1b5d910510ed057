package dev.whorl.cli.text;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Turns UTF-16 and UTF-32 into UTF-8, and lets all else through. The first four bytes tell which it
 * is.
 */
final class Utf8Stream extends BulkInput {
  private static final int HEAD_BYTES = 4;
  private static final int BLOCK_CHARS = 16 << 10;

  private final PushbackInputStream in;
  private boolean recognised;
  private boolean ended;
  private @Nullable InputStreamReader wide;
  private ByteBuffer converted = ByteBuffer.allocate(0);

  Utf8Stream(InputStream in) {
    this.in = new PushbackInputStream(in, HEAD_BYTES);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (!recognised) {
      recognised = true;
      byte[] head = in.readNBytes(HEAD_BYTES);
      in.unread(head);
      wide =
          wideCharset(head)
              .map(charset -> new InputStreamReader(in, charset.newDecoder()))
              .orElse(null);
    }
    // A terminal would wait for a second Ctrl-D if it were asked again.
    if (ended) {
      return -1;
    }
    int read =
        wide == null ? in.read(bytes, offset, length) : readConverted(wide, bytes, offset, length);
    ended = read < 0;
    return read;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private int readConverted(InputStreamReader reader, byte[] bytes, int offset, int length)
      throws IOException {
    if (!converted.hasRemaining()) {
      converted = ByteBuffer.wrap(readBlock(reader).getBytes(StandardCharsets.UTF_8));
      if (!converted.hasRemaining()) {
        return -1;
      }
    }
    int count = Math.min(length, converted.remaining());
    converted.get(bytes, offset, count);
    return count;
  }

  private static String readBlock(InputStreamReader reader) throws IOException {
    try {
      char[] block = new char[BLOCK_CHARS + 1];
      int count = Math.max(0, reader.read(block, 0, BLOCK_CHARS));
      if (count > 0 && Character.isHighSurrogate(block[count - 1])) {
        block[count++] = (char) reader.read();
      }
      return new String(block, 0, count);
    } catch (CharacterCodingException e) {
      throw new IOException(
          "it begins as UTF-16 or UTF-32 text, but is cut off or not such text throughout", e);
    }
  }

  /** Goes by a byte-order mark, or else by the zero bytes of a first character that is ASCII. */
  private static Optional<Charset> wideCharset(byte[] head) {
    if (head.length < 2) {
      return Optional.empty();
    }
    int first = ByteBuffer.wrap(head).getChar(0);
    int second = head.length == HEAD_BYTES ? ByteBuffer.wrap(head).getChar(2) : -1;
    if (first == 0) {
      return Optional.of(StandardCharsets.UTF_32BE);
    }
    if (first == 0xfffe || head[1] == 0) {
      return Optional.of(second == 0 ? StandardCharsets.UTF_32LE : StandardCharsets.UTF_16LE);
    }
    return first == 0xfeff || head[0] == 0
        ? Optional.of(StandardCharsets.UTF_16BE)
        : Optional.empty();
  }
}
