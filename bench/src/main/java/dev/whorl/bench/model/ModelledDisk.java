package dev.whorl.bench.model;

import dev.whorl.device.io.DiskFile;
import java.nio.file.Path;

/**
 * A modelled device. The bytes go to the machine's own files, which should be on tmpfs, and every
 * read, write and sync advances a virtual clock. It has no page cache, and makes nothing durable.
 */
public final class ModelledDisk extends DiskOverLocal {
  private final VirtualClock clock;

  public ModelledDisk(DeviceModel device) {
    clock = new VirtualClock(device);
  }

  /** The counts and the clock so far. */
  public Usage usage() {
    return clock.usage();
  }

  /** Charges random loads from a mapped file, which a disk cannot see. */
  public void chargeLoads(long count) {
    clock.load(count);
  }

  @Override
  public DiskFile open(Path path, Access access) {
    return new ModelledFile(local.open(path, access), false, clock);
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return new ModelledFile(local.open(path, access), true, clock);
  }

  @Override
  public void rename(Path from, Path to) {
    local.rename(from, to);
    clock.resize(to, clock.resize(from, 0));
  }

  @Override
  public void delete(Path path) {
    local.delete(path);
    clock.resize(path, 0);
  }

  @Override
  public void syncDirectory(Path directory) {

    clock.sync();
  }
}
