package dev.whorl.fuzz;

import dev.whorl.pipeline.Repository;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;

/** Sound data for the targets to begin with, made in the working directory. */
final class Samples {
  private Samples() {}

  static byte[] noise(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  /** A plain repository with one snapshot of several kinds of files. */
  static void repository(Path directory) throws IOException {
    Path files = Files.createDirectories(Path.of("files", "folder")).getParent();
    Files.writeString(files.resolve("text"), "again and ".repeat(500));
    Files.createLink(files.resolve("twin"), Files.write(files.resolve("noise"), noise(300)));
    Files.createSymbolicLink(files.resolve("link"), Path.of("text"));
    try (RandomAccessFile sparse = new RandomAccessFile(files.resolve("sparse").toFile(), "rw")) {
      sparse.seek(1 << 20);
      sparse.write(1);
    }
    try (Repository repository = Repository.init(directory)) {
      repository.backup(files);
    }
  }

  /** A tar of one member with a long name, which fits the longest input. */
  static byte[] tar(String format) throws IOException {
    Path member = Files.write(Path.of("n".repeat(120)), noise(700));
    Process tar =
        new ProcessBuilder("tar", "-c", "-b1", "--format=" + format, member.toString()).start();
    byte[] bytes = tar.getInputStream().readAllBytes();
    Fuzz.require(tar.onExit().join().exitValue() == 0, "tar failed");
    return bytes;
  }
}
