package dev.whorl.index.engine;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.Store;
import dev.whorl.index.log.Commit;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.PlainLogFile;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * Replaces a log with a copy of its live entries, in their order. That is both compaction and
 * migration.
 */
final class LogCopier {
  private LogCopier() {}

  /** Copies an open log. Its caller then closes it, and opens the new one. */
  static void copy(Setting setting, Log log, DeadRecords dead, Store store) {
    byte[] key = new byte[log.keys().bytes()];
    setting
        .files()
        .replaceLog(
            log.identity().successor(store),
            setting.scanPages(),
            next ->
                log.scan(
                    0,
                    log.count(),
                    setting.scanPages(),
                    (position, records, offset) -> {
                      if (!dead.contains(position)) {
                        MemorySegment.copy(
                            records, ValueLayout.JAVA_BYTE, offset, key, 0, key.length);
                        next.makeRoom();
                        long copied = next.append(key, 0, log.layout().value(records, offset));
                        if (log.identity().noted()) {
                          next.setNote(
                              copied,
                              records.get(LittleEndian.LONG, offset + log.layout().noteOffset()));
                        }
                      }
                    }));
  }

  /**
   * Copies the log of a closed index. It reads nothing else, so the old store need not be
   * installed.
   */
  static void migrate(Setting setting, Store store) {
    IndexFiles files = setting.files();
    Commit commit = Commit.read(files.disk(), files.log());
    try (Log log =
            new Log(
                files.log(),
                new PlainLogFile(files.disk().open(files.log(), Disk.Access.READ)),
                commit,
                1);
        DeadRecords dead = new DeadRecords()) {
      log.scan(
          0,
          log.count(),
          setting.scanPages(),
          (position, records, offset) -> {
            long value = log.layout().value(records, offset);
            if (value < 0) {
              dead.kill(position, log.victim(position, value, dead));
            }
          });
      copy(setting, log, dead, store);
    }
  }
}
