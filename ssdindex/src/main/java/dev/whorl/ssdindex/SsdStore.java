package dev.whorl.ssdindex;

import dev.whorl.device.io.Frame;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.paged.PagedStore;

/** Provides {@link Store#SSD}. */
public final class SsdStore extends PagedStore {
  private static final Frame FRAME = new Frame("ISSD", 1, "a Whorl ssd table");

  /** Every SSD queues this many reads, though a brief calibration may not have seen it. */
  private static final int QUEUE = 128;

  @Override
  public Store store() {
    return Store.SSD;
  }

  @Override
  protected Frame frame() {
    return FRAME;
  }

  @Override
  protected int bucketPages(DeviceProfile device) {
    return 1;
  }

  @Override
  protected int readsInFlight(DeviceProfile device) {
    return Math.max(
        device.readsInFlight(), device.medium() == DeviceProfile.Medium.DIRECT ? QUEUE : 1);
  }

  /** A whole batch in one wave, and a page or two for each of many single lookups. */
  @Override
  protected int maxLookupPages() {
    return 512;
  }

  /** A stream takes less than 1 MiB here, and the rest is better spent on digests and the cache. */
  @Override
  public long streamBytes(long memoryBytes) {
    return Math.min(super.streamBytes(memoryBytes), Math.max(2 << 20, memoryBytes / 32));
  }

  /** The pages that had been merged in the current round, and those that had not. */
  @Override
  protected Version1Table readVersion1(StateReader checkpoint) {
    return new Version1Table(-1, 2);
  }
}
