package dev.whorl.index.calibration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.Store;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChoiceTest {
  @ParameterizedTest
  @CsvSource({
    "HDD, SSD, HDD, 2048, 32, true",
    "HDD, PM, HDD, 2048, 2, true",
    "SSD, PM, SSD, 256, 2, true",
    "SSD, SSD, SSD, 256, 32, false",
    "SSD, HDD, HDD, 256, 32, false",
    "PM, SSD, SSD, 32, 32, false",
    "PM, PM, PM, 32, 2, false"
  })
  void theStoreSuitsTheSlowerOfTwoDevices(
      Store log, Store table, Store store, int ringSize, int threshold, boolean fastTable) {
    Devices devices = new Devices(DeviceProfile.typical(log), DeviceProfile.typical(table));
    Choice choice = Choice.of(devices);
    assertThat(choice.store()).isEqualTo(store);
    assertThat(choice.ringSize()).isEqualTo(ringSize);
    assertThat(choice.bucketThreshold()).isEqualTo(threshold);
    assertThat(devices.hasFastTable()).isEqualTo(fastTable);
  }
}
