package org.example;

import dev.whorl.index.FingerprintIndex;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** Counts the blocks of a file that an index has seen before, in this run or an earlier one. */
public final class DuplicateBlocks {
  private static final int BLOCK_BYTES = 4096;

  private DuplicateBlocks() {}

  /** Takes the index's folder and a file. */
  public static void main(String[] arguments) throws IOException, NoSuchAlgorithmException {
    System.out.println(count(Path.of(arguments[0]), Path.of(arguments[1])) + " duplicate blocks");
  }

  static long count(Path directory, Path file) throws IOException, NoSuchAlgorithmException {
    MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
    long duplicates = 0;
    try (FingerprintIndex index = FingerprintIndex.open(directory);
        InputStream in = Files.newInputStream(file)) {
      for (byte[] block = in.readNBytes(BLOCK_BYTES);
          block.length > 0;
          block = in.readNBytes(BLOCK_BYTES)) {
        // A block store would give the place where it is about to put the block.
        if (index.putIfAbsent(sha256.digest(block), index.size()) != FingerprintIndex.ABSENT) {
          duplicates++;
        }
      }
    }
    return duplicates;
  }
}
