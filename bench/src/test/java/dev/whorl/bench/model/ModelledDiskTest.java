package dev.whorl.bench.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.device.io.ReadBatch;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ModelledDiskTest {
  private static final int PAGES = 2048;
  private static final int PAGE = DiskFile.PAGE_BYTES;

  @TempDir Path directory;

  private DiskFile filled(ModelledDisk disk) {
    DiskFile file = disk.openDirect(directory.resolve("file"), Disk.Access.CREATE);
    ByteBuffer bytes = ByteBuffer.allocate(PAGES * PAGE);
    for (int page = 0; page < PAGES; page++) {
      bytes.putInt(page * PAGE, page);
    }
    file.write(bytes, 0);
    file.sync();
    return file;
  }

  @Test
  void randomReadsCostThePapersLatencyAndSequentialOnesOnlyTheirTransfer() {
    ModelledDisk disk = new ModelledDisk(DeviceModel.HDD);
    ByteBuffer buffer = ByteBuffer.allocate(PAGE);
    try (DiskFile file = filled(disk)) {
      for (int page : new Random(1).ints(5000, 0, PAGES).toArray()) {
        file.read(buffer.clear(), (long) page * PAGE);
        assertThat(buffer.getInt(0)).isEqualTo(page);
      }
      Usage random = disk.usage();
      assertThat(List.of(random.reads(), random.writes(), random.syncs()))
          .containsExactly(5000L, 1L, 1L);
      // A little less, since the file is so small that many seeks ahead are shorter than a turn.
      assertThat(random.readSeconds() / 5000).isCloseTo(11_494e-6, withinPercentage(10));

      file.read(buffer.clear(), 0);
      Usage before = disk.usage();
      file.read(buffer.clear(), PAGE);
      assertThat(disk.usage().since(before).seconds())
          .isCloseTo(PAGE / 150e6, withinPercentage(0.1));
    }
  }

  @Test
  void readsOverlapOnlyAsFarAsCallerAndDeviceAllow() {
    assertThat(serialReadsOfTwelve(DeviceModel.SSD, 32)).isCloseTo(2, withinPercentage(0.1));
    assertThat(serialReadsOfTwelve(DeviceModel.SSD, 2)).isCloseTo(6, withinPercentage(0.1));
    assertThat(serialReadsOfTwelve(DeviceModel.HDD, 32)).isCloseTo(12, withinPercentage(0.1));
  }

  private double serialReadsOfTwelve(DeviceModel device, int inFlight) {
    ModelledDisk disk = new ModelledDisk(device);
    try (DiskFile file = filled(disk)) {
      ReadBatch batch = new ReadBatch(Pages.allocate(Arena.ofAuto(), 12));
      for (int read = 0; read < 12; read++) {
        batch.add(read * 100L, read * 100L, 0);
      }
      file.read(batch, inFlight);
      return disk.usage().serialReads();
    }
  }
}
