package dev.whorl.bench.paper;

import dev.whorl.bench.model.DeviceModel;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.index.Store;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.IntConsumer;

/**
 * Fits a model to a device that delays every request alike. It times small and large requests on a
 * plain file, and so knows nothing of the replay that the model then forecasts.
 */
final class FixedDelay {
  private static final int LARGE_PAGES = 256;
  private static final int SAMPLES = 9;

  private FixedDelay() {}

  static DeviceModel fit(Path directory) {
    Path path = directory.resolve("probe");
    ByteBuffer buffer =
        ByteBuffer.allocateDirect((LARGE_PAGES + 1) * DiskFile.PAGE_BYTES)
            .alignedSlice(DiskFile.PAGE_BYTES);
    int small = DiskFile.PAGE_BYTES;
    int large = LARGE_PAGES * DiskFile.PAGE_BYTES;
    try (DiskFile file = Disk.local().openDirect(path, Disk.Access.CREATE)) {
      double largeWrite =
          medianMicros(i -> file.write(buffer.clear().limit(large), (long) i * large));
      double write = medianMicros(i -> file.write(buffer.clear().limit(small), (long) i * large));
      double sync =
          medianMicros(
              i -> {
                file.write(buffer.clear().limit(small), (long) (SAMPLES + i) * large);
                file.sync();
              });
      double read = medianMicros(i -> file.read(buffer.clear().limit(small), (long) i * large));
      double largeRead =
          medianMicros(i -> file.read(buffer.clear().limit(large), (long) i * large));
      return new DeviceModel(
          "fixed delay",
          Store.HDD,
          read,
          write,
          Math.max(0, sync - write),
          (large - small) * 1e6 / Math.max(1, largeRead - read),
          (large - small) * 1e6 / Math.max(1, largeWrite - write),
          1,
          false);
    } finally {
      Disk.local().delete(path);
    }
  }

  private static double medianMicros(IntConsumer request) {
    double[] micros = new double[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
      long start = System.nanoTime();
      request.accept(i);
      micros[i] = (System.nanoTime() - start) / 1e3;
    }
    Arrays.sort(micros);
    return micros[SAMPLES / 2];
  }
}
