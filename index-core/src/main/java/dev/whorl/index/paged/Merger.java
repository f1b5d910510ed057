package dev.whorl.index.paged;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.index.log.DeadRecords;
import java.lang.foreign.MemorySegment;
import java.util.function.IntSupplier;

/**
 * Merges pending entries with old pages into new ones, dropping what is dead. A store calls {@link
 * #from}, {@link #into}, and then {@link #done} once the new pages have taken the old ones' place.
 */
public final class Merger {
  /** One past the greatest hash. */
  public static final long HASH_LIMIT = TablePage.HASH_LIMIT;

  private final Tiers tiers;
  private final DeadRecords dead;
  private final PageReader reader;
  private final PageWriter writer;
  private final PendingEntries.Cursor pending = new PendingEntries.Cursor();
  private long fromHash;
  private long toHash;

  Merger(Tiers tiers, DeadRecords dead, Pages buffer) {
    this.tiers = tiers;
    this.dead = dead;
    int half = buffer.count() / 2;
    this.reader = new PageReader(buffer.slice(0, half));
    this.writer = new PageWriter(buffer.slice(half, buffer.count() - half));
  }

  /** Names the old pages, and the range of hashes that they stand for. */
  public void from(DiskFile file, Fences fences, int from, int to, long fromHash, long toHash) {
    this.fromHash = fromHash;
    this.toHash = toHash;
    reader.open(file, fences, from, to);
    pending.open(tiers.pending(), fromHash, toHash);
  }

  /** Writes the new pages where {@code allocator} says, and adds them to {@code fences}. */
  public void into(DiskFile file, IntSupplier allocator, Fences fences) {
    writer.open(file, allocator, fences, tiers.holdsWholeTable() ? tiers.pages() : null);
    MemorySegment old = reader.buffer().segment();
    while (reader.next()) {
      tiers.pages().remove(reader.address());
      mergePage(old, reader.firstEntry(), reader.entriesEnd());
    }
    addPendingBelow(HASH_LIMIT);
    writer.finish();
  }

  /** Frees the pending entries that were merged. */
  public void done() {
    tiers.pending().removeRange(fromHash, toHash);
  }

  private void mergePage(MemorySegment old, long first, long end) {
    for (long at = first; at < end; at += TablePage.ENTRY_BYTES) {
      long hash = TablePage.hash(old, at);
      long position = TablePage.position(old, at);
      if (pending.hash < hash) {
        addPendingBelow(hash);
      }
      if (!dead.contains(position)) {
        writer.add(hash, position);
      }
    }
  }

  private void addPendingBelow(long hash) {
    for (; pending.hash < hash; pending.advance()) {
      writer.add(pending.hash, pending.position);
    }
  }
}
