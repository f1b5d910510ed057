package dev.whorl.index.contract;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;

/** Reads and changes the files of an index behind its back. */
final class Directories {
  private Directories() {}

  /** Every file's bytes, by name. */
  static Map<String, ByteBuffer> read(Path directory) throws IOException {
    Map<String, ByteBuffer> files = new TreeMap<>();
    for (String name : Disk.local().list(directory)) {
      files.put(name, ByteBuffer.wrap(Files.readAllBytes(directory.resolve(name))));
    }
    return files;
  }

  /** Makes a directory hold just these files. */
  static void restore(Path directory, Map<String, ByteBuffer> files) throws IOException {
    for (String name : Disk.local().list(directory)) {
      Files.delete(directory.resolve(name));
    }
    for (Map.Entry<String, ByteBuffer> file : files.entrySet()) {
      Files.write(directory.resolve(file.getKey()), file.getValue().array());
    }
  }

  /** Flips a bit in each of these bytes of a file. */
  static void flip(Path file, int... offsets) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    for (int offset : offsets) {
      bytes[offset] ^= 0x10;
    }
    Files.write(file, bytes);
  }

  /** Raises the format version in the frame headers at these offsets of a file. */
  static void raiseFormat(Path file, int... offsets) throws IOException {
    ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file));
    for (int offset : offsets) {
      String kind = new String(bytes.array(), offset + 4, 4, StandardCharsets.US_ASCII);
      bytes.put(offset, new Frame(kind, 1000, "").header());
    }
    Files.write(file, bytes.array());
  }
}
