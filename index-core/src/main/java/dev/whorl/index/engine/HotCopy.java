package dev.whorl.index.engine;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.FullDisk;
import dev.whorl.index.log.LogIdentity;
import java.nio.file.Path;

/** Writes one state of an open index as the log of a new one. */
final class HotCopy {
  /** One flush at the end would stall the index's own syncs, if they share the device. */
  private static final int BYTES_BETWEEN_FLUSHES = 4 << 20;

  private HotCopy() {}

  static void write(FingerprintIndex index, LogIdentity source, Setting setting, Path directory) {
    IndexFiles target = setting.files().ofAnother(directory);
    target.checkFreeForCopy();
    target.disk().createDirectories(directory);
    try (Disk.Lock _ = target.disk().lock(target.lock())) {
      target.checkFreeForCopy();
      FullDisk.require(target.disk(), target.log(), index.size() * source.layout().recordBytes());
      int recordsBetweenFlushes = BYTES_BETWEEN_FLUSHES / source.layout().recordBytes();
      target.replaceLog(
          target.unfinishedCopy(),
          source.ofCopy(),
          setting.tailBlocks(),
          log -> {
            // From here on, what a crash leaves is refused, and does not open as an empty index.
            target.disk().syncDirectory(directory);
            index.forEachWithPayload(
                (key, value, payload) -> {
                  log.appendAlone(key, 0, value, payload);
                  if (log.count() % recordsBetweenFlushes == 0) {
                    log.commit();
                  }
                });
          });
      target.disk().syncDirectory(directory);
    }
  }
}
