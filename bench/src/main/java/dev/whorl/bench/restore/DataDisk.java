package dev.whorl.bench.restore;

import dev.whorl.bench.model.DiskOverLocal;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.nio.file.Path;
import java.util.Set;

/**
 * Puts some files on a modelled device, and leaves the others free of charge. So the index and the
 * recipe, which every method needs alike, cost none of them anything.
 */
final class DataDisk extends DiskOverLocal {
  private final Disk modelled;
  private final Set<Path> charged;

  DataDisk(Disk modelled, Set<Path> charged) {
    this.modelled = modelled;
    this.charged = charged;
  }

  @Override
  public DiskFile open(Path path, Access access) {
    return (charged.contains(path) ? modelled : local).open(path, access);
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return (charged.contains(path) ? modelled : local).openDirect(path, access);
  }
}
