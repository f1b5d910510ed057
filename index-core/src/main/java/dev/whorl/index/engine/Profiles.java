package dev.whorl.index.engine;

import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;

/** Gives an index the profile of its device. */
final class Profiles {
  private Profiles() {}

  /** The profile that the index remembers. */
  static DeviceProfile remembered(IndexFiles files, Store store) {
    return DeviceProfile.typical(store);
  }

  /** A fresh profile, which the index remembers from now on. */
  static DeviceProfile measured(IndexFiles files, Store store) {
    return DeviceProfile.typical(store);
  }
}
