package dev.whorl.index.engine;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.Calibrator;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Effort;
import dev.whorl.index.calibration.ProfileFile;
import dev.whorl.index.calibration.ScratchFile;

/**
 * Gives an index the profile of its device. Only the machine's own file systems are measured: any
 * other {@link Disk} is a stand-in, whose speed means nothing.
 */
final class Profiles {
  private Profiles() {}

  /** The profile that the index remembers; failing that a fresh one, or else a typical one. */
  static DeviceProfile remembered(IndexFiles files, Store store) {
    if (!isReal(files)) {
      return DeviceProfile.typical(store);
    }
    try {
      ScratchFile.deleteLeftovers(files.disk(), files.directory());
      return ProfileFile.read(files.disk(), files.profile())
          .orElseGet(() -> measured(files, store));
    } catch (StorageException _) {
      // A profile only tunes the index, which must open on a full disk too.
      return DeviceProfile.typical(store);
    }
  }

  /** A fresh profile, which the index remembers from now on. */
  static DeviceProfile measured(IndexFiles files, Store store) {
    if (!isReal(files)) {
      return DeviceProfile.typical(store);
    }
    DeviceProfile profile = Calibrator.measure(files.disk(), files.directory(), Effort.BRIEF);
    ProfileFile.write(files.disk(), files.profile(), profile);
    return profile;
  }

  private static boolean isReal(IndexFiles files) {
    return files.disk().equals(Disk.local());
  }
}
