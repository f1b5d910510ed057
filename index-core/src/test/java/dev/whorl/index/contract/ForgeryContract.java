package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The parsers of commits, checkpoints and filters, on files whose checksums vouch for anything. */
public interface ForgeryContract extends Subject {
  @Test
  @Timeout(120)
  default void aForgedFileIsUsedRebuiltOrRefusedInBoundedMemory(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    Random random = new Random(Seeds.next("forged index"));
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, 3000);
      index.remove(key(7));
    }
    Map<String, ByteBuffer> sound = Directories.read(directory);
    List<String> names =
        sound.keySet().stream()
            .filter(name -> name.matches("log|checkpoint|table.filter"))
            .toList();
    int noticed = 0;
    for (int round = 0; round < 240; round++) {
      String name = names.get(round % names.size());
      Map<String, ByteBuffer> files = new TreeMap<>(sound);
      files.put(name, ByteBuffer.wrap(forge(name, sound.get(name).array().clone(), random)));
      Directories.restore(directory, files);
      try (FingerprintIndex index = open(directory, Setups.SMALL)) {
        assertThat(index.statistics().memoryBytes()).as(name).isLessThan(64 << 20);
        noticed += index.check().size();
        index.putIfAbsent(key(5000), 1);
      } catch (StorageException e) {
        assertThat(e).hasMessageContaining(directory.toString());
        noticed++;
      }
    }
    assertThat(noticed).isPositive();
  }

  /**
   * Changes a byte among the numbers at either end of a frame, and in the log does so in both
   * commits.
   */
  private static byte[] forge(String name, byte[] file, Random random) {
    ByteBuffer bytes = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
    boolean isLog = name.equals("log");
    int end =
        isLog
            ? Frame.HEADER_BYTES + bytes.getInt(Frame.HEADER_BYTES)
            : file.length - Frame.TRAILER_BYTES;
    int reach = random.nextInt(Math.min(64, end - Frame.HEADER_BYTES));
    file[
            name.equals("checkpoint") && random.nextBoolean()
                ? end - 1 - reach
                : Frame.HEADER_BYTES + reach] =
        (byte) random.nextInt();
    CRC32C crc = new CRC32C();
    crc.update(file, 0, end);
    bytes.putInt(end, (int) crc.getValue());
    if (isLog) {
      System.arraycopy(file, 0, file, 2 * Pages.BYTES, 2 * Pages.BYTES);
    }
    return file;
  }
}
