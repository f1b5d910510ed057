package dev.whorl.cli.text;

import dev.whorl.pipeline.RawPath;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/**
 * Arguments and variables are bytes, and travel here as strings that lose none: UTF-8, with each
 * other byte as one of the lone surrogates U+DC80 to U+DCFF. {@link RawPath#of(String)} turns them
 * back.
 */
public final class RawText {
  private static final int ESCAPES = 0xdc00;

  private RawText() {}

  /** The string for these bytes. */
  public static String of(byte[] bytes) {
    CharsetDecoder decoder = StandardCharsets.UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    while (decoder.decode(in, out, true).isError()) {
      out.put((char) (ESCAPES | (in.get() & 0xff)));
    }
    return out.flip().toString();
  }

  /** The text with each byte that is not UTF-8 as {@code \xNN}. */
  public static String shown(String text) {
    StringBuilder shown = new StringBuilder(text.length());
    for (int at = 0; at < text.length(); ) {
      int c = text.codePointAt(at);
      if ((c & ~0xff) == ESCAPES) {
        shown.append("\\x").append(HexFormat.of().toHexDigits((byte) c));
      } else {
        shown.appendCodePoint(c);
      }
      at += Character.charCount(c);
    }
    return shown.toString();
  }

  /** The path with the bytes of {@code text}, whatever the locale. */
  public static Path path(String text) {
    Path path = text.chars().allMatch(c -> c < 0x80) ? Path.of(text) : throughUri(text);
    // Java looks for a relative path under its own reading of the working directory's name.
    if (path.isAbsolute() || System.getProperty("user.dir").indexOf(0xfffd) < 0) {
      return path;
    }
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/cwd")).resolve(path);
    } catch (IOException _) {
      return path;
    }
  }

  /** Only a URI gives a path its bytes without a charset between. */
  private static Path throughUri(String text) {
    String escaped = HexFormat.of().withPrefix("%").formatHex(RawPath.of(text).bytes());
    Path absolute =
        Path.of(
            URI.create(
                ("/" + escaped.replace("%2f", "/"))
                    .replaceAll("/+", "/")
                    .replaceFirst("/", "file:///")));
    return text.startsWith("/") ? absolute : absolute.subpath(0, absolute.getNameCount());
  }
}
