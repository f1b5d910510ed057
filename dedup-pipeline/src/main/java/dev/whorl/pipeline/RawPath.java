package dev.whorl.pipeline;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * A path as Linux has it: bytes, in no particular encoding. Unlike a {@link Path}, it can name any
 * file under any locale, and it is kept exactly as it was given. Immutable.
 */
public final class RawPath {
  private final byte[] bytes;

  private RawPath(byte[] bytes) {
    this.bytes = bytes;
  }

  /**
   * The path with these bytes.
   *
   * @throws IllegalArgumentException if one of them is zero
   */
  public static RawPath of(byte[] bytes) {
    byte[] copy = bytes.clone();
    for (byte b : copy) {
      if (b == 0) {
        throw new IllegalArgumentException("a path cannot hold a zero byte: " + new RawPath(copy));
      }
    }
    return new RawPath(copy);
  }

  /**
   * The path that is {@code text} in UTF-8. A lone surrogate from U+DC80 to U+DCFF stands for the
   * byte from 0x80 to 0xff, so that a string can name any path.
   */
  public static RawPath of(String text) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(text.length());
    int done = 0;
    for (int at = 0; at < text.length(); at += Character.charCount(text.codePointAt(at))) {
      char c = text.charAt(at);
      if (c >= 0xdc80 && c <= 0xdcff) {
        bytes.writeBytes(text.substring(done, at).getBytes(StandardCharsets.UTF_8));
        bytes.write(c & 0xff);
        done = at + 1;
      }
    }
    bytes.writeBytes(text.substring(done).getBytes(StandardCharsets.UTF_8));
    return of(bytes.toByteArray());
  }

  /**
   * The path that {@code path} stands for. The empty path becomes {@code .}.
   *
   * @throws IllegalArgumentException if it is not of the default file system
   */
  public static RawPath of(Path path) {
    if (!path.getFileSystem().equals(FileSystems.getDefault())) {
      throw new IllegalArgumentException(path + " is not on this machine's file system");
    }
    String text = path.toString();
    if (StandardCharsets.US_ASCII.newEncoder().canEncode(text)) {
      return of(text.isEmpty() ? "." : text);
    }
    // Only a URI gives a path's bytes away whatever the locale. It is absolute, and it ends in a
    // slash if it names a folder.
    String uri = Path.of("/").resolve(path).toUri().getRawPath();
    int end = uri.endsWith("/") ? uri.length() - 1 : uri.length();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    int at = path.isAbsolute() ? 0 : 1;
    while (at < end) {
      boolean escaped = uri.charAt(at) == '%';
      bytes.write(escaped ? HexFormat.fromHexDigits(uri, at + 1, at + 3) : uri.charAt(at));
      at += escaped ? 3 : 1;
    }
    return new RawPath(bytes.toByteArray());
  }

  /** A copy of the bytes. */
  public byte[] bytes() {
    return bytes.clone();
  }

  /**
   * The path as one line of text that is safe to print. It is read as UTF-8. A backslash is
   * doubled, and each byte that is not UTF-8, or belongs to a character that controls a terminal or
   * the direction of text, is shown as {@code \xNN}. Different paths give different texts.
   */
  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(bytes.length);
    int at = 0;
    while (at < bytes.length) {
      int length = printableLength(at);
      if (length == 0) {
        text.append("\\x").append(HexFormat.of().toHexDigits(bytes[at]));
      } else if (length > 1) {
        text.append(new String(bytes, at, length, StandardCharsets.UTF_8));
      } else if (bytes[at] == '\\') {
        text.append("\\\\");
      } else {
        text.append((char) bytes[at]);
      }
      at += Math.max(1, length);
    }
    return text.toString();
  }

  /** The length of the printable character that starts at {@code at}, or 0 if none does. */
  private int printableLength(int at) {
    int first = bytes[at] & 0xff;
    if (first < 0x80) {
      return Character.isISOControl(first) ? 0 : 1;
    }
    int length = Math.min(first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2, bytes.length - at);
    String decoded = new String(bytes, at, length, StandardCharsets.UTF_8);
    byte[] encoded = decoded.getBytes(StandardCharsets.UTF_8);
    int c = decoded.codePointAt(0);
    boolean valid = Arrays.equals(encoded, 0, encoded.length, bytes, at, at + length);
    boolean controls =
        Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    return valid && !controls ? length : 0;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RawPath path && Arrays.equals(bytes, path.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }
}
