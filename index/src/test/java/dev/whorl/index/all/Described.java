package dev.whorl.index.all;

import dev.whorl.index.Calibration;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Folder;
import dev.whorl.index.calibration.Report;
import java.nio.file.Path;
import java.util.OptionalLong;

/** Calibrations of devices that are described, not measured. */
final class Described {
  static final Calibration DISK = folder("/disk", "a", 4000, DeviceProfile.typical(Store.HDD));
  static final Calibration SSD = ssd("/ssd", "b", 100, 100);
  static final Calibration TMPFS =
      folder(
          "/tmpfs",
          "c",
          8,
          new DeviceProfile(DeviceProfile.Medium.MEMORY, 0.13, 0.2, 1, 1, 8e9, 0.3, 0.13));

  private Described() {}

  static Calibration ssd(String path, String device, long freeGigabytes, double readMicros) {
    return folder(
        path,
        device,
        freeGigabytes,
        new DeviceProfile(DeviceProfile.Medium.DIRECT, readMicros, 900, 16, 6, 5e8, 1000, 0.13));
  }

  private static Calibration folder(
      String path, String device, long freeGigabytes, DeviceProfile profile) {
    return new Report(
        new Folder(Path.of(path), device, OptionalLong.of(freeGigabytes * 1_000_000_000), profile));
  }
}
