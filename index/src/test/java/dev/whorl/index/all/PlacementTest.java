package dev.whorl.index.all;

import static dev.whorl.index.all.Described.DISK;
import static dev.whorl.index.all.Described.SSD;
import static dev.whorl.index.all.Described.TMPFS;
import static dev.whorl.index.all.Described.ssd;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.whorl.index.Calibration;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexPlacement;
import dev.whorl.index.Store;
import java.util.List;
import org.junit.jupiter.api.Test;

class PlacementTest {
  private static final IndexOptions OPTIONS = IndexOptions.defaults();

  @Test
  void theLogGoesToTheDiskAndTheTableToTheSsdInEitherOrder() {
    for (IndexPlacement placement : List.of(choose(DISK, SSD), choose(SSD, DISK))) {
      assertPlaces(placement, DISK, SSD, "fits whole in /ssd");
      assertThat(placement.store()).isEqualTo(Store.HDD);
      assertThat(placement.ringSize()).isEqualTo(DISK.ringSize());
      assertThat(placement.bucketThreshold()).isEqualTo(SSD.bucketThreshold());
    }
  }

  @Test
  void theLogIsNeverInMemoryWhileAFolderIsDurable() {
    Calibration full = ssd("/full", "d", 0, 100);

    assertPlaces(choose(TMPFS, SSD), SSD, TMPFS, "rebuilt");
    assertPlaces(choose(1000, TMPFS, full), full, TMPFS, "durable");
    assertThat(choose(1000, TMPFS, full).forecast(1000, OPTIONS).fits()).isFalse();
    assertPlaces(choose(TMPFS), TMPFS, TMPFS, "loses the whole index");
  }

  @Test
  void aDurableTableIsPreferredWhereItIsFastEnough() {
    assertPlaces(choose(TMPFS, SSD, DISK), DISK, SSD, "/tmpfs is in memory");
  }

  @Test
  void oneDeviceNeedsNoTiersHoweverItsMeasurementsDiffer() {
    assertPlaces(choose(SSD, ssd("/ssd/other", "b", 100, 10)), SSD, SSD, "same device");
  }

  @Test
  void devicesOfSimilarSpeedNeedNoTiers() {
    Calibration faster = ssd("/faster", "d", 100, 35);

    assertPlaces(choose(SSD, ssd("/twin", "d", 100, 80)), SSD, SSD, "about as fast");
    assertPlaces(choose(SSD, faster), faster, faster, "/ssd is slower");
  }

  @Test
  void aGrowingIndexMovesToWhereThereIsRoom() {
    assertPlaces(choose(1_000_000_000, DISK, SSD), SSD, SSD, "/disk is slower");
    assertPlaces(choose(3_000_000_000L, DISK, SSD), DISK, SSD, "Free space decides");
    assertPlaces(choose(10_000_000_000L, DISK, SSD), DISK, DISK, "/ssd has too little room");
    assertPlaces(choose(1_000_000_000, TMPFS, SSD), SSD, SSD, "/tmpfs has too little room");
  }

  @Test
  void equalDevicesShareAnIndexThatFitsNeither() {
    Calibration twin = ssd("/twin", "d", 100, 100);

    assertPlaces(choose(2_000_000_000, SSD, twin), SSD, twin, "do not fit beside the log");
  }

  @Test
  void theChoiceNeedsADirectory() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> IndexPlacement.choose(List.of()))
        .withMessageContaining("at least one");
  }

  private static IndexPlacement choose(Calibration... folders) {
    return IndexPlacement.choose(List.of(folders));
  }

  private static IndexPlacement choose(long keys, Calibration... folders) {
    return IndexPlacement.choose(List.of(folders), keys, OPTIONS);
  }

  private static void assertPlaces(
      IndexPlacement placement, Calibration log, Calibration table, String reason) {
    assertThat(placement.log().directory()).isEqualTo(log.directory());
    assertThat(placement.table().directory()).isEqualTo(table.directory());
    assertThat(placement.hasTiers()).isEqualTo(!log.equals(table));
    assertThat(placement.explanation()).anyMatch(line -> line.contains(reason));
  }
}
