package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.pipeline.write.Block;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tars to test with, made by the system's {@code tar}. */
final class Tars {
  private Tars() {}

  /** Files of all sizes, with long names, links, and one with many holes. */
  static void fill(Path folder, Random random) throws IOException {
    Path deep = Files.createDirectories(folder.resolve("d".repeat(70)).resolve("e".repeat(60)));
    int[] sizes = {0, 1, 511, 512, 513, 1024, 2048, 70_000, Block.DATA_BYTES + 300_000};
    for (int i = 0; i < 250; i++) {
      int size = i < sizes.length ? sizes[i] : random.nextInt(1 << (8 + random.nextInt(9)));
      Files.write((i % 3 == 0 ? deep : folder).resolve("f" + i), Fixture.noise(random, size));
    }
    Files.createSymbolicLink(folder.resolve("link"), Path.of("f1"));
    Files.createLink(folder.resolve("hard"), folder.resolve("f7"));
    try (FileChannel sparse =
        FileChannel.open(
            folder.resolve("a-sparse"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      for (long extent = 0; extent < 40; extent++) {
        sparse.write(ByteBuffer.wrap(Fixture.noise(random, 4096)), extent << 14);
      }
    }
  }

  /** A tar of the folder in which every file has the given time. */
  static byte[] of(Path folder, String format, long seconds) throws IOException {
    List<String> command =
        new ArrayList<>(List.of("tar", "-c", "--sort=name", "--format=" + format));
    command.addAll(format.equals("ustar") ? List.of() : List.of("--sparse"));
    command.addAll(List.of("--mtime=@" + seconds, "-C", folder.toString(), "."));
    Process tar =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    byte[] bytes = tar.getInputStream().readAllBytes();
    assertThat(tar.onExit().join().exitValue()).isZero();
    return bytes;
  }

  /** A ustar header with a right checksum, whatever stands in its size field. */
  static byte[] header(char type, byte[] size) {
    ByteBuffer header = ByteBuffer.allocate(512).put(0, (byte) 'n').put(124, size);
    header.put(148, ascii("        ")).put(156, (byte) type).put(257, ascii("ustar"));
    int sum = IntStream.range(0, 512).map(at -> Byte.toUnsignedInt(header.get(at))).sum();
    return header.put(148, ascii(String.format("%06o\0", sum))).array();
  }

  static byte[] ascii(String text) {
    return text.getBytes(StandardCharsets.US_ASCII);
  }

  static byte[] join(byte[]... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Stream.of(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  /** Gives the bytes in reads of random lengths. */
  static InputStream trickle(byte[] bytes, Random random) {
    return new ByteArrayInputStream(bytes) {
      @Override
      public synchronized int read(byte[] into, int offset, int length) {
        return super.read(
            into, offset, Math.min(length, 1 + random.nextInt(1 << random.nextInt(17))));
      }
    };
  }
}
