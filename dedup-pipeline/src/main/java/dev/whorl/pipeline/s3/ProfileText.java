package dev.whorl.pipeline.s3;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import software.amazon.awssdk.profiles.ProfileFile;

/** Reads an AWS profile file as editors save it, which the SDK does not. */
final class ProfileText {
  private static final int MAX_BYTES = 16 << 20;

  private ProfileText() {}

  static ProfileFile parse(Path path, ProfileFile.Type type) {
    String text = read(path);
    try {
      return ProfileFile.builder().type(type).content(text).build();
    } catch (IllegalArgumentException | IllegalStateException | IndexOutOfBoundsException _) {
      // Its message may quote a secret.
      throw new StorageException(path + " is not an AWS profile file");
    }
  }

  /** The text of a profile file, or of a file that one names. */
  static String read(Path path) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(path)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw Failures.of("read", path, e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new StorageException(path + " is longer than the limit of " + MAX_BYTES + " bytes");
    }
    return new String(bytes, charsetOf(bytes)).replace("\uFEFF", "");
  }

  private static Charset charsetOf(byte[] bytes) {
    int first = bytes.length < 2 ? -1 : ByteBuffer.wrap(bytes).getChar();
    if (first == 0xfffe || (first > 0 && bytes[1] == 0)) {
      return StandardCharsets.UTF_16LE;
    }
    return first == 0xfeff || (first > 0 && bytes[0] == 0)
        ? StandardCharsets.UTF_16BE
        : StandardCharsets.UTF_8;
  }
}
