package dev.whorl.index.paged;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.LogFile;
import dev.whorl.index.log.PlainLogFile;
import dev.whorl.index.store.StoreProvider;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A store on a block device. Its log and its table bypass the page cache, so the memory budget is
 * all the memory that it uses.
 */
public abstract class PagedStore implements StoreProvider {
  protected PagedStore() {}

  /** Opens the pages that a checkpoint describes, or with none creates an empty file. */
  protected abstract PageFile openPages(TableContext context, @Nullable StateReader checkpoint);

  @Override
  public final LogFile openLog(Disk disk, Path path, long pages) {
    return new PlainLogFile(disk.openDirect(path, Disk.Access.UPDATE));
  }

  @Override
  public final int tailBlocks(long memoryBytes) {
    return Math.clamp(memoryBytes / 32 / Pages.BYTES, 1, 256);
  }

  @Override
  public final Table openTable(TableContext context, @Nullable StateReader checkpoint) {
    return PagedTable.open(context, openPages(context, checkpoint), checkpoint);
  }

  /** Creates a table file, whose page 0 holds just the header. */
  public static DiskFile createFile(TableContext context, Path path, Frame frame) {
    DiskFile file = context.disk().openDirect(path, Disk.Access.CREATE);
    try (Arena arena = Arena.ofConfined()) {
      Pages header = Pages.allocate(arena, 1);
      header.segment().copyFrom(MemorySegment.ofArray(frame.header()));
      header.write(file, 0, 0, 1);
      context.disk().syncDirectory(context.directory());
      return file;
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  /** Checks the header of a table file, and returns its length in pages. */
  public static long checkFile(TableContext context, Path path, Frame frame) {
    try (DiskFile file =
        context.disk().open(RebuildNeeded.unlessExists(context.disk(), path), Disk.Access.READ)) {
      byte[] header = new byte[(int) Math.min(file.size(), Frame.HEADER_BYTES)];
      file.read(ByteBuffer.wrap(header), 0);
      RebuildNeeded.unlessFramed(frame, header, path);
      return file.size() / Pages.BYTES;
    }
  }
}
