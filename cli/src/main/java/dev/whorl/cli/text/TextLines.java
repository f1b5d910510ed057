package dev.whorl.cli.text;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Reads the lines of a text file as people save it, as UTF-8 bytes, with no allocation per line.
 *
 * <p>A line ends in LF, CRLF, CR or the end of the file; but see {@link #openList}. Byte-order
 * marks are dropped, UTF-16 and UTF-32 are recognised, and all other bytes pass unchanged. Lines of
 * only spaces and tabs are skipped, but count in line numbers. Failures are {@link
 * StorageException}s that name the file.
 */
public final class TextLines implements AutoCloseable {
  /** The longest line that is read. */
  public static final int MAX_LINE_BYTES = 64 << 10;

  private final String name;
  private final InputStream in;
  private final byte[] buffer = new byte[2 * MAX_LINE_BYTES];
  private int position;
  private int limit;
  private int start;
  private int end;
  private long number;
  private boolean afterCarriageReturn;
  private boolean isList;
  private @Nullable ListLayout layout;
  private boolean endedInCrLf;

  /** Reads a stream, which errors call {@code name}. Closing closes the stream. */
  public TextLines(InputStream in, String name) {
    this.name = name;
    this.in = new Utf8Stream(in);
  }

  /** Opens a file, or {@code standardInput} if the path is {@code -}. */
  public static TextLines open(Path path, InputStream standardInput) {
    return path.toString().equals("-")
        ? new TextLines(standardInput, "standard input")
        : open(path);
  }

  /**
   * The same for a list of names. If any of its lines ends in LF, a CR in a line is a character.
   */
  static TextLines openList(Path path, InputStream standardInput) {
    TextLines lines = open(path, standardInput);
    lines.isList = true;
    return lines;
  }

  /** As {@link #open(Path, InputStream)}, for text that may be compressed with gzip or zstd. */
  public static TextLines openPacked(Path path, InputStream standardInput) {
    boolean standard = path.toString().equals("-");
    String name = standard ? "standard input" : path.toString();
    try {
      return new TextLines(
          Unpacking.of(standard ? standardInput : Files.newInputStream(path)), name);
    } catch (IOException e) {
      throw Failures.of("read", Path.of(name), e);
    }
  }

  /** Opens a file. */
  public static TextLines open(Path path) {
    try {
      return new TextLines(Files.newInputStream(path), path.toString());
    } catch (IOException e) {
      throw Failures.of("read", path, e);
    }
  }

  /** Moves to the next line that is not blank, and returns whether there is one. */
  public boolean next() {
    while (nextLine()) {
      // Not only in the first line: files are joined with cat.
      if (end - start >= 3
          && buffer[start] == (byte) 0xef
          && buffer[start + 1] == (byte) 0xbb
          && buffer[start + 2] == (byte) 0xbf) {
        start += 3;
      }
      if (skipBlanks(start) < end) {
        return true;
      }
    }
    return false;
  }

  /** Holds the line from {@link #start} to {@link #end}. It is the same array for every line. */
  public byte[] bytes() {
    return buffer;
  }

  /** Where the line begins in {@link #bytes}. */
  public int start() {
    return start;
  }

  /** Where the line ends in {@link #bytes}, before its line break. */
  public int end() {
    return end;
  }

  /** The first place in the line, from {@code at} on, that is no space or tab. */
  public int skipBlanks(int at) {
    while (at < end && (buffer[at] == ' ' || buffer[at] == '\t')) {
      at++;
    }
    return at;
  }

  /** Whether this line of a list ended in CRLF, so that a name may have lost its last character. */
  boolean endedInCrLf() {
    return endedInCrLf;
  }

  /** Whether some line of this list ends in LF alone. */
  boolean hasBareLineFeed() {
    return layout != null && layout.hasBareLineFeed();
  }

  /** The line as a string. */
  public String text() {
    return new String(buffer, start, end - start, StandardCharsets.UTF_8);
  }

  /** An exception that names the file, this line's number, and what is wrong with it. */
  public StorageException malformed(String how) {
    return new StorageException(name + ", line " + number + ": " + how);
  }

  @Override
  public void close() {
    try {
      in.close();
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  private boolean nextLine() {
    if (isList && layout == null) {
      boolean more = true;
      while (more && limit < buffer.length) {
        more = fill();
      }
      layout = ListLayout.of(buffer, limit);
    }
    if (afterCarriageReturn && (position < limit || fill()) && buffer[position] == '\n') {
      position++;
    }
    number++;
    int length = 0;
    do {
      length = findBreak(position + length) - position;
      if (length > MAX_LINE_BYTES) {
        throw malformed("the line is longer than the limit of " + MAX_LINE_BYTES + " bytes");
      }
    } while (position + length == limit && fill());
    start = position;
    end = start + length;
    afterCarriageReturn = end < limit && buffer[end] == '\r';
    position = Math.min(end + 1, limit);
    if (layout != null) {
      dropReturns(layout.returns());
    }
    return start < limit;
  }

  private void dropReturns(int most) {
    int whole = end;
    int text = end;
    while (text > start && buffer[text - 1] == '\r') {
      text--;
    }
    end = skipBlanks(start) >= text ? text : Math.max(text, whole - most);
    endedInCrLf = end < whole;
  }

  private int findBreak(int from) {
    int other = layout != null && layout.hasLineFeed() ? '\n' : '\r';
    for (int at = from; at < limit; at++) {
      if (buffer[at] == '\n' || buffer[at] == other) {
        return at;
      }
    }
    return limit;
  }

  /** Moves what is unread to the front and reads more. Returns false at the end of the file. */
  private boolean fill() {
    System.arraycopy(buffer, position, buffer, 0, limit - position);
    limit -= position;
    position = 0;
    try {
      int read = in.read(buffer, limit, buffer.length - limit);
      limit += Math.max(read, 0);
      return read > 0;
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  private StorageException unreadable(IOException cause) {
    return new StorageException("cannot read " + name + ": " + cause.getMessage(), cause);
  }
}
