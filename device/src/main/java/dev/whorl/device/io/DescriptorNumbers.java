package dev.whorl.device.io;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Finds the number of a channel's descriptor, which Java does not tell. Opening the path again
 * would not do, since it may lead to another file by now. So the channel is moved to a random
 * position, and {@code /proc/self/fdinfo} shows which descriptor has gone there.
 */
final class DescriptorNumbers {
  static final int UNKNOWN = -1;

  /** Truncating the file moves its position too, which spoils an attempt. */
  private static final int ATTEMPTS = 3;

  private DescriptorNumbers() {}

  /** The channel must stay open meanwhile, and be used only with explicit positions. */
  static int of(FileChannel channel) {
    try {
      for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        String mark = moveAtRandom(channel);
        try (DirectoryStream<Path> infos = Files.newDirectoryStream(Path.of("/proc/self/fdinfo"))) {
          for (Path info : infos) {
            // The second move rules out a descriptor that was there by chance.
            if (startsWith(info, mark) && startsWith(info, moveAtRandom(channel))) {
              return Integer.parseInt(String.valueOf(info.getFileName()));
            }
          }
        }
      }
      return UNKNOWN;
    } catch (IOException | DirectoryIteratorException _) {
      return UNKNOWN;
    }
  }

  /** Returns the line that shows the new position. */
  private static String moveAtRandom(FileChannel channel) throws IOException {
    // Every file system lets a file grow to 2 GiB.
    int position = ThreadLocalRandom.current().nextInt(1, Integer.MAX_VALUE);
    channel.position(position);
    return "pos:\t" + position + "\n";
  }

  private static boolean startsWith(Path info, String line) {
    try {
      return new String(Files.readAllBytes(info), StandardCharsets.ISO_8859_1).startsWith(line);
    } catch (IOException _) {
      // Another thread has closed that descriptor.
      return false;
    }
  }
}
