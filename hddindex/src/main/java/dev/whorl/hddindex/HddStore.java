package dev.whorl.hddindex;

import dev.whorl.device.io.Frame;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.paged.PagedStore;

/** Provides {@link Store#HDD}. */
public final class HddStore extends PagedStore {
  private static final Frame FRAME = new Frame("IHDD", 1, "a Whorl hdd table");

  @Override
  public Store store() {
    return Store.HDD;
  }

  @Override
  protected Frame frame() {
    return FRAME;
  }

  /** A bucket takes as long to transfer as to reach, so a smaller one would save little. */
  @Override
  protected int bucketPages(DeviceProfile device) {
    return Math.clamp(device.pagesPerLatency(), 16, 256);
  }

  @Override
  protected int readsInFlight(DeviceProfile device) {
    return device.readsInFlight();
  }

  @Override
  protected int maxLookupPages() {
    return 1024;
  }

  @Override
  protected Version1Table readVersion1(StateReader checkpoint) {
    return new Version1Table(checkpoint.getLong(Long.MAX_VALUE), 1);
  }
}
