package dev.whorl.index.engine;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.Calibrator;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.calibration.Effort;
import dev.whorl.index.calibration.ProfileFile;
import dev.whorl.index.calibration.ScratchFile;
import java.util.function.Function;

/**
 * Gives an index the profiles of its devices, each kept in its directory. Only the machine's own
 * file systems are measured: any other {@link Disk} is a stand-in, whose speed means nothing.
 */
final class Profiles {
  private Profiles() {}

  /** The profiles that the index remembers; failing that fresh ones, or else typical ones. */
  static Devices remembered(IndexFiles files, Store store) {
    return each(
        files,
        place -> {
          if (!isReal(place)) {
            return DeviceProfile.typical(store);
          }
          try {
            ScratchFile.deleteLeftovers(place.disk(), place.directory());
            return ProfileFile.read(place.disk(), place.profile()).orElseGet(() -> measure(place));
          } catch (StorageException _) {
            // A profile only tunes the index, which must open on a full disk too.
            return DeviceProfile.typical(store);
          }
        });
  }

  /** The same for a reader, who cannot measure. */
  static Devices stored(IndexFiles files, Store store) {
    return each(
        files,
        place ->
            ProfileFile.read(place.disk(), place.profile())
                .orElseGet(() -> DeviceProfile.typical(store)));
  }

  /** Fresh profiles, which the index remembers from now on. */
  static Devices measured(IndexFiles files, Store store) {
    return each(files, place -> isReal(place) ? measure(place) : DeviceProfile.typical(store));
  }

  private static Devices each(IndexFiles files, Function<IndexFiles, DeviceProfile> profile) {
    DeviceProfile log = profile.apply(files);
    return new Devices(
        log, files.hasTiers() ? profile.apply(files.ofAnother(files.tableDirectory())) : log);
  }

  private static DeviceProfile measure(IndexFiles place) {
    DeviceProfile profile = Calibrator.measure(place.disk(), place.directory(), Effort.BRIEF);
    ProfileFile.write(place.disk(), place.profile(), profile);
    return profile;
  }

  private static boolean isReal(IndexFiles files) {
    return files.disk().equals(Disk.local());
  }
}
