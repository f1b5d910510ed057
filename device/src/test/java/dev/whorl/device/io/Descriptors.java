package dev.whorl.device.io;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** The open descriptors of this process. */
final class Descriptors {
  private Descriptors() {}

  /** How many lead to a target whose name contains {@code text}. */
  static int count(String text) throws IOException {
    int count = 0;
    try (DirectoryStream<Path> links = Files.newDirectoryStream(Path.of("/proc/self/fd"))) {
      for (Path link : links) {
        try {
          count += Files.readSymbolicLink(link).toString().contains(text) ? 1 : 0;
        } catch (NoSuchFileException _) {
          // Another thread has closed it.
        }
      }
    }
    return count;
  }
}
