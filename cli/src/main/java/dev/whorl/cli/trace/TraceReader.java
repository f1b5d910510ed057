package dev.whorl.cli.trace;

import dev.whorl.cli.text.TextLines;
import dev.whorl.device.StorageException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;

/**
 * Reads the fingerprints of a trace, with no allocation per line.
 *
 * <p>A trace is lines that begin with a fingerprint in hex, as {@code sha256sum} and {@code whorl
 * trace} print them; lines that begin with {@code #} are comments. In destor's format, the
 * fingerprints of each file also stand between {@code file start N}, a path of N bytes, and {@code
 * file end}, and {@code stream end} closes the whole. All fingerprints have one length.
 */
public final class TraceReader implements AutoCloseable {
  private static final int MIN_BYTES = 4;
  private static final int MAX_BYTES = 64;
  private static final int PADDED_BYTES = 16;
  private static final int QUOTED_CHARS = 40;
  private static final byte[] FILE_START = "file start ".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] FILE_END = "file end".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] STREAM_END = "stream end".getBytes(StandardCharsets.US_ASCII);

  private final TextLines lines;
  private final byte[] line;
  private final byte[] fingerprint = new byte[MAX_BYTES];
  private int digits;
  private int pathBytesLeft;

  /** Reads these lines, and closes them when it is closed. */
  public TraceReader(TextLines lines) {
    this.lines = lines;
    this.line = lines.bytes();
  }

  /**
   * Moves to the next fingerprint, and returns whether there is one.
   *
   * @throws StorageException with the file and line number, if a line is malformed
   */
  public boolean next() {
    while (lines.next()) {
      int at = lines.skipBlanks(lines.start());
      if (pathBytesLeft > 0 && skipPath(at)) {
        continue;
      }
      // sha256sum puts a backslash before a line in which it had to escape the name.
      int from = line[at] == '\\' ? at + 1 : at;
      int found = hexDigitsAt(from);
      if (found > 0) {
        decode(from, found);
        return true;
      }
      readOther(at);
    }
    return false;
  }

  /** Holds the fingerprint in its first {@link #fingerprintBytes} bytes, until the next is read. */
  public byte[] fingerprint() {
    return fingerprint;
  }

  /**
   * The length of the fingerprints, once one is read. Those under 16 bytes are padded to that with
   * zeros.
   */
  public int fingerprintBytes() {
    return Math.max(PADDED_BYTES, digits / 2);
  }

  @Override
  public void close() {
    lines.close();
  }

  /** The length of the first field if it is all hex digits, or else 0. */
  private int hexDigitsAt(int from) {
    int end = lines.end();
    int at = from;
    while (at < end && HexFormat.isHexDigit(line[at] & 0xff)) {
      at++;
    }
    boolean fieldEnds =
        at == end || line[at] == ' ' || line[at] == '\t' || line[at] == ',' || line[at] == ';';
    return fieldEnds ? at - from : 0;
  }

  private void decode(int from, int found) {
    if (digits == 0) {
      if (found % 2 != 0 || found < 2 * MIN_BYTES || found > 2 * MAX_BYTES) {
        throw malformed(
            "a fingerprint has an even number of hex digits, from 8 to 128, but this has " + found);
      }
      digits = found;
    } else if (found != digits) {
      throw malformed(
          "this fingerprint has " + found + " hex digits, but those before it have " + digits);
    }
    for (int i = 0; i < found / 2; i++) {
      fingerprint[i] =
          (byte)
              (HexFormat.fromHexDigit(line[from + 2 * i]) << 4
                  | HexFormat.fromHexDigit(line[from + 2 * i + 1]));
    }
  }

  /** Takes a line that has no fingerprint: a comment, or one of destor's markers. */
  private void readOther(int at) {
    if (line[at] == '#' || isOnly(at, FILE_END) || isOnly(at, STREAM_END)) {
      return;
    }
    // Destor ends a trace without a line break, so in joined traces two markers share a line.
    int marker = startsWith(at, STREAM_END) ? at + STREAM_END.length : at;
    if (!startsWith(marker, FILE_START)) {
      throw malformed("expected a fingerprint in hex at the start of the line");
    }
    int first = lines.skipBlanks(marker + FILE_START.length);
    int next = first;
    pathBytesLeft = 0;
    while (next < lines.end()
        && line[next] >= '0'
        && line[next] <= '9'
        && pathBytesLeft <= TextLines.MAX_LINE_BYTES) {
      pathBytesLeft = 10 * pathBytesLeft + line[next++] - '0';
    }
    if (next == first
        || lines.skipBlanks(next) < lines.end()
        || pathBytesLeft > TextLines.MAX_LINE_BYTES) {
      throw malformed(
          "expected the length of a path, at most "
              + TextLines.MAX_LINE_BYTES
              + ", after 'file start'");
    }
  }

  /**
   * Skips a line if it is part of a path in destor's format. A path may hold line breaks or look
   * like a fingerprint, so its length decides. But saving in another encoding changes that, so a
   * line that does not fit it exactly, and reads as a chunk or as the end of the file, is taken as
   * such.
   */
  private boolean skipPath(int at) {
    int length = lines.end() - lines.start();
    boolean isPath = length == pathBytesLeft || !(isChunk(at) || isOnly(at, FILE_END));
    pathBytesLeft = isPath ? pathBytesLeft - length - 1 : 0;
    return isPath;
  }

  private boolean isChunk(int at) {
    int found = hexDigitsAt(at);
    return found >= 2 * MIN_BYTES && lines.skipBlanks(at + found) < lines.end();
  }

  private boolean isOnly(int at, byte[] marker) {
    return startsWith(at, marker) && lines.skipBlanks(at + marker.length) == lines.end();
  }

  private boolean startsWith(int at, byte[] marker) {
    return lines.end() - at >= marker.length
        && Arrays.equals(line, at, at + marker.length, marker, 0, marker.length);
  }

  private StorageException malformed(String how) {
    String text = lines.text();
    return lines.malformed(
        how
            + ": '"
            + (text.length() > QUOTED_CHARS ? text.substring(0, QUOTED_CHARS) + "..." : text)
            + "'");
  }
}
