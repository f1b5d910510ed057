package dev.whorl.index.engine;

import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogHead;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.log.LogScanner;
import dev.whorl.index.log.PlainLogFile;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * Replaces the log of a closed index with a copy of its live entries, for another store or layout.
 * It reads nothing else, so the old store need not be installed.
 */
final class Migration {
  private Migration() {}

  static void run(Setting setting, LogHead head, LogIdentity next) {
    IndexFiles files = setting.files();
    files.disk().syncDirectory(files.directory());
    try (Log log =
            Log.open(files.disk(), files.log(), head, PlainLogFile::open, 1, setting.counts());
        LogScanner scanner = new LogScanner(log, setting.scanPages())) {
      LogLayout layout = log.layout();
      DeadRecords dead = new DeadRecords();
      scanner.scan(
          0,
          log.count(),
          (position, records, offset) -> {
            long value = layout.value(records, offset);
            if (value < 0) {
              dead.kill(position, log.victim(position, value));
            }
          });
      files.deleteDerived(next.alternate());
      byte[] key = new byte[next.keyBytes()];
      byte[] payload = new byte[next.payloadBytes()];
      files.replaceLog(
          files.newLog(),
          next,
          setting.tailBlocks(),
          copy ->
              scanner.scan(
                  0,
                  log.count(),
                  (position, records, offset) -> {
                    if (!dead.contains(position)) {
                      MemorySegment.copy(
                          records, ValueLayout.JAVA_BYTE, offset, key, 0, key.length);
                      layout.copyPayload(records, offset, payload);
                      copy.appendAlone(key, 0, layout.value(records, offset), payload);
                    }
                  }));
    }
  }
}
