package dev.whorl.ssdindex;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.paged.Fences;
import dev.whorl.index.paged.Merger;
import dev.whorl.index.paged.PageFile;
import dev.whorl.index.paged.PagedStore;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A table that is merged a slice at a time, round and round, so that no insert waits long. The next
 * slice has always waited longest, and so has twice the average of pending entries: that halves the
 * writes of merging all at once.
 *
 * <p>New pages go to free places in the same file, never over those that the last checkpoint names.
 *
 * <pre>
 * hashes   0 ............................. turn ............................ 2^48
 *          merged: pages of this round      | unmerged from next on: of the last round
 * </pre>
 */
final class RollingPages implements PageFile {
  private static final Frame FRAME = new Frame("ISSD", 1, "a Whorl ssd table");
  private static final int SLICE_PAGES = 128;

  private final DiskFile file;
  private final PageAllocator allocator = new PageAllocator();
  private final IntSupplier allocate = allocator::allocate;
  private Fences merged = new Fences();
  private Fences unmerged = new Fences();
  private int next;

  RollingPages(TableContext context, @Nullable StateReader checkpoint) {
    Path path = context.path("");
    if (checkpoint == null) {
      file = PagedStore.createFile(context, path, FRAME);
    } else {
      long filePages = PagedStore.checkFile(context, path, FRAME);
      merged.load(checkpoint, filePages);
      unmerged.load(checkpoint, filePages);
      allocator.take(merged);
      allocator.take(unmerged);
      file = context.disk().openDirect(path, Disk.Access.UPDATE);
    }
  }

  @Override
  public DiskFile file() {
    return file;
  }

  @Override
  public long locate(long hash) {
    if (next < unmerged.size() && hash >= unmerged.hash(next)) {
      return unmerged.address(unmerged.floor(next, hash));
    }
    int index = merged.floor(0, hash);
    return index < 0 ? NOWHERE : merged.address(index);
  }

  @Override
  public int pageCount() {
    return merged.size() + unmerged.size() - next;
  }

  @Override
  public int bucketPages() {
    return 1;
  }

  /** Pages move all the time, but so few lookups share one that regrouping them would not pay. */
  @Override
  public long layoutVersion() {
    return 0;
  }

  @Override
  public void merge(Merger merger) {
    if (next == unmerged.size()) {
      Fences emptied = unmerged;
      unmerged = merged;
      merged = emptied;
      merged.truncate(0);
      next = 0;
    }
    int end = Math.min(unmerged.size(), next + SLICE_PAGES);
    int mergedBefore = merged.size();
    merger.from(
        file,
        unmerged,
        next,
        end,
        mergedBefore == 0 ? 0 : unmerged.hash(next),
        end == unmerged.size() ? Merger.HASH_LIMIT : unmerged.hash(end));
    try {
      merger.into(file, allocate, merged);
    } catch (RuntimeException e) {
      allocator.retire(merged, mergedBefore, merged.size());
      merged.truncate(mergedBefore);
      throw e;
    }
    allocator.retire(unmerged, next, end);
    next = end;
    merger.done();
  }

  @Override
  public void forEachStretch(StretchVisitor visitor) {
    visitor.visit(merged, 0, merged.size());
    visitor.visit(unmerged, next, unmerged.size());
  }

  @Override
  public boolean isWasteful() {
    return allocator.retiredPages() > SLICE_PAGES + pageCount() / 2;
  }

  @Override
  public void save(StateWriter checkpoint) {
    allocator.pin();
    file.sync();
    merged.save(checkpoint, 0);
    unmerged.save(checkpoint, next);
  }

  @Override
  public void saved() {
    allocator.freeRetired();
  }

  @Override
  public long memoryBytes() {
    return merged.memoryBytes() + unmerged.memoryBytes();
  }

  @Override
  public void close() {
    file.close();
  }
}
