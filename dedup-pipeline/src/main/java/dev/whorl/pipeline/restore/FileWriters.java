package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.SystemException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Writes files as their bytes arrive, on the reader's workers. */
final class FileWriters implements AutoCloseable {
  private final Tally tally;
  private final Function<Content, InputStream> contents;

  /** About one for each worker. */
  private final Set<NewFile> open = ConcurrentHashMap.newKeySet();

  FileWriters(Tally tally, Function<Content, InputStream> contents) {
    this.tally = tally;
    this.contents = contents;
  }

  /** Takes one file's bytes, and releases its folder when the file is written or lost. */
  Receiver receiver(Placement place) {
    return new FileWriter(place);
  }

  /** Takes away the files that are not whole. The reader is closed. */
  @Override
  public void close() {
    open.forEach(NewFile::close);
    open.clear();
  }

  private final class FileWriter implements Receiver {
    private final Placement place;
    private @Nullable Spreader spreader;
    private @Nullable NewFile file;
    private boolean lost;

    FileWriter(Placement place) {
      this.place = place;
    }

    @Override
    public void accept(ByteBuffer bytes) {
      tally.received(bytes.remaining());
      try {
        if (!lost) {
          spreader().spread(bytes, file()::write);
        }
      } catch (SystemException e) {
        unwritable(e);
      } catch (StorageException e) {
        damaged(e);
      }
    }

    @Override
    public void end() {
      try {
        if (!lost) {
          spreader().finish();
        }
      } catch (StorageException e) {
        damaged(e);
      }
      try {
        if (!lost) {
          file().commit(tally);
        }
      } catch (SystemException e) {
        unwritable(e);
      }
      closeFile();
      place.parent().release();
    }

    @Override
    public void fail(StorageException cause) {
      if (!lost) {
        damaged(cause);
      }
      place.parent().release();
    }

    private Spreader spreader() {
      if (spreader == null) {
        spreader = new Spreader(place.entry(), contents);
      }
      return spreader;
    }

    private NewFile file() throws SystemException {
      if (file == null) {
        file = NewFile.create(place);
        open.add(file);
      }
      return file;
    }

    private void closeFile() {
      if (file != null) {
        open.remove(file);
        file.close();
        file = null;
      }
    }

    private void unwritable(SystemException cause) {
      lost = true;
      closeFile();
      tally.unwritable("restore", place.trail(), cause);
    }

    private void damaged(StorageException cause) {
      lost = true;
      closeFile();
      tally.damaged("restore", place.trail(), cause);
    }
  }
}
