package dev.whorl.ssdindex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ForgedTableTest {
  private static final int PAGE = 4096;
  private static final int KEYS = 3000;

  @Test
  void aPageOutOfOrderUnderARightChecksumIsRebuilt(@TempDir Path directory) throws IOException {
    IndexOptions options = IndexOptions.defaults().withStore(Store.SSD);
    try (FingerprintIndex index = FingerprintIndex.open(directory, options)) {
      IntStream.range(0, KEYS).forEach(id -> index.put(key(id), id));
    }
    try (Stream<Path> files = Files.list(directory)) {
      for (Path run : files.filter(path -> path.toString().matches(".*table\\.\\d+")).toList()) {
        byte[] file = Files.readAllBytes(run);
        ByteBuffer bytes = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
        int salt = bytes.getInt(2 * PAGE - 4) ^ checksum(bytes);
        // The second entry of the first page gets the least hash.
        bytes.putLong(PAGE + 12, 0).putInt(2 * PAGE - 4, checksum(bytes) ^ salt);
        Files.write(run, file);
      }
    }

    try (FingerprintIndex index = FingerprintIndex.open(directory, options)) {
      assertThat(index.check()).singleElement().asString().contains("out of order");
      IntStream.range(0, KEYS).forEach(id -> assertThat(index.get(key(id))).isEqualTo(id));
    }
  }

  private static int checksum(ByteBuffer file) {
    CRC32C crc = new CRC32C();
    crc.update(file.slice(PAGE, PAGE - 4));
    return (int) crc.getValue();
  }

  private static byte[] key(int id) {
    return ByteBuffer.allocate(32).putInt(id).array();
  }
}
