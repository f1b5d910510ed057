package dev.whorl.hddindex;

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
import org.jspecify.annotations.Nullable;

/**
 * A table whose file is in hash order and never changes. A <em>sweep</em> reads it from end to end,
 * and appends it with all pending entries to a new file, {@code table.N}. The old file goes once no
 * checkpoint names it.
 */
final class SweptPages implements PageFile {
  private static final Frame FRAME = new Frame("IHDD", 1, "a Whorl hdd table");

  private final TableContext context;
  private final int bucketPages;
  private DiskFile file;
  private Fences fences = new Fences();
  private long sweeps;

  /** Whether a checkpoint may name the current file. */
  private boolean pinned;

  /** Whether an older file is kept for a checkpoint's sake. */
  private boolean holdsOldFile;

  SweptPages(TableContext context, @Nullable StateReader checkpoint) {
    this.context = context;
    // A bucket takes as long to transfer as to reach, so a smaller one would save little.
    this.bucketPages = Math.clamp(context.device().pagesPerLatency(), 16, 256);
    if (checkpoint == null) {
      file = PagedStore.createFile(context, path(0), FRAME);
    } else {
      sweeps = checkpoint.getLong(Long.MAX_VALUE);
      fences.load(checkpoint, PagedStore.checkFile(context, path(sweeps), FRAME));
      pinned = true;
      deleteOtherFiles();
      file = context.disk().openDirect(path(sweeps), Disk.Access.UPDATE);
    }
  }

  private Path path(long sweep) {
    return context.path("." + sweep);
  }

  @Override
  public DiskFile file() {
    return file;
  }

  @Override
  public long locate(long hash) {
    int index = fences.floor(0, hash);
    return index < 0 ? NOWHERE : fences.address(index);
  }

  @Override
  public int pageCount() {
    return fences.size();
  }

  @Override
  public int bucketPages() {
    return bucketPages;
  }

  @Override
  public long layoutVersion() {
    return sweeps;
  }

  @Override
  public void merge(Merger merger) {
    Fences swept = new Fences();
    DiskFile next = PagedStore.createFile(context, path(sweeps + 1), FRAME);
    try {
      merger.from(file, fences, 0, fences.size(), 0, Merger.HASH_LIMIT);
      merger.into(next, () -> swept.size() + 1, swept);
    } catch (RuntimeException e) {
      next.close();
      context.disk().delete(next.path());
      throw e;
    }
    DiskFile old = file;
    boolean oldIsPinned = pinned;
    file = next;
    fences = swept;
    sweeps++;
    pinned = false;
    holdsOldFile |= oldIsPinned;
    merger.done();
    old.close();
    if (!oldIsPinned) {
      context.disk().delete(old.path());
    }
  }

  @Override
  public void forEachStretch(StretchVisitor visitor) {
    visitor.visit(fences, 0, fences.size());
  }

  /** A checkpoint costs several seeks, which a small old file is not worth. */
  @Override
  public boolean isWasteful() {
    return holdsOldFile && fences.size() > 16 * bucketPages;
  }

  @Override
  public void save(StateWriter checkpoint) {
    pinned = true;
    file.sync();
    checkpoint.putLong(sweeps);
    fences.save(checkpoint, 0);
  }

  @Override
  public void saved() {
    holdsOldFile = false;
    deleteOtherFiles();
  }

  private void deleteOtherFiles() {
    for (String name : context.disk().list(context.directory())) {
      Path path = context.directory().resolve(name);
      if (name.matches(TableContext.FILE_PREFIX + "\\.[0-9]+") && !path.equals(path(sweeps))) {
        context.disk().delete(path);
      }
    }
  }

  @Override
  public long memoryBytes() {
    return fences.memoryBytes();
  }

  @Override
  public void close() {
    file.close();
  }
}
