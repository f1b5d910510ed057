package dev.whorl.pipeline.catalog;

import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.storage.UnreachableException;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Two numbers that the index keeps for each snapshot, masked in an encrypted repository. A snapshot
 * never changes, so they stay true. Notes only save reads: once the index has failed, this
 * remembers nothing. One thread at a time may use it.
 */
public final class SnapshotNotes {
  /** Neither number is negative. */
  public record Note(long time, long source) {}

  /** Each number is masked by its own half of the snapshot's id. */
  private static final int HALF_BYTES = 16;

  private final Catalog catalog;
  private final Protection protection;
  private boolean failed;

  public SnapshotNotes(Catalog catalog, Protection protection) {
    this.catalog = catalog;
    this.protection = protection;
  }

  /** The note on a snapshot, or null. */
  public @Nullable Note get(String snapshot) {
    if (failed) {
      return null;
    }
    byte[] id = HexFormat.of().parseHex(snapshot);
    try {
      long time = catalog.use(open -> open.index().get(Keys.snapshotTime(id)));
      long source = catalog.use(open -> open.index().get(Keys.snapshotSource(id)));
      return time == FingerprintIndex.ABSENT || source == FingerprintIndex.ABSENT
          ? null
          : new Note(time ^ protection.mask(id, 0), source ^ protection.mask(id, HALF_BYTES));
    } catch (StorageException e) {
      fail(e);
      return null;
    }
  }

  public void put(String snapshot, Note note) {
    if (failed) {
      return;
    }
    byte[] id = HexFormat.of().parseHex(snapshot);
    long time = note.time() ^ protection.mask(id, 0);
    long source = note.source() ^ protection.mask(id, HALF_BYTES);
    try {
      catalog.use(open -> open.index().put(Keys.snapshotTime(id), time));
      catalog.use(open -> open.index().put(Keys.snapshotSource(id), source));
    } catch (StorageException e) {
      fail(e);
    }
  }

  private void fail(StorageException cause) {
    UnreachableException.unlessFatal(cause);
    failed = true;
  }
}
