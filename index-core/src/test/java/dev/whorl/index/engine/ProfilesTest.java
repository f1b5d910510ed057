package dev.whorl.index.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.DeviceProfile.Medium;
import dev.whorl.index.calibration.ProfileFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProfilesTest {
  @TempDir Path directory;

  private IndexFiles files() {
    return new IndexFiles(Disk.local(), directory);
  }

  @Test
  void remembersWhatItMeasured() {
    DeviceProfile measured = Profiles.measured(files(), Store.AUTO).log();

    assertThat(Profiles.remembered(files(), Store.SSD).log()).isEqualTo(measured);
    assertThat(Disk.local().list(directory)).containsExactly("device-profile");
  }

  @Test
  void noDamagedOrShortenedFilePassesForAProfile() throws IOException {
    Path file = files().profile();
    ProfileFile.write(Disk.local(), file, DeviceProfile.typical(Store.HDD));
    assertThat(ProfileFile.read(Disk.local(), file)).contains(DeviceProfile.typical(Store.HDD));
    byte[] good = Files.readAllBytes(file);
    for (int at = 0; at < good.length; at++) {
      byte[] bad = good.clone();
      bad[at] ^= 1;
      assertThat(ProfileFile.read(Disk.local(), Files.write(file, bad))).isEmpty();
      assertThat(ProfileFile.read(Disk.local(), Files.write(file, Arrays.copyOf(good, at))))
          .isEmpty();
    }
  }

  @Test
  void measuresAgainInPlaceOfAnImplausibleProfile() {
    ProfileFile.write(
        Disk.local(),
        files().profile(),
        new DeviceProfile(Medium.DIRECT, Double.NaN, 1, 1 << 30, 1, 1e9, 1, 0));

    DeviceProfile fresh = Profiles.remembered(files(), Store.SSD).log();

    assertThat(fresh.readMicros()).isPositive();
    assertThat(ProfileFile.read(Disk.local(), files().profile())).contains(fresh);
  }

  @Test
  void aProfileThatCannotBeWrittenStopsNoExistingIndex() throws IOException {
    Files.createDirectory(files().profile());

    assertThat(Profiles.remembered(files(), Store.HDD).log())
        .isEqualTo(DeviceProfile.typical(Store.HDD));
  }

  @Test
  void anIndexMayStartOverWhatAKilledCalibrationLeft() throws IOException {
    Files.createFile(directory.resolve("whorl-calibration-99999999-1-1"));
    Files.createFile(files().profile());

    files().checkOursOrEmpty();
    Profiles.measured(files(), Store.AUTO).log();

    assertThat(Disk.local().list(directory)).containsExactly("device-profile");
  }
}
