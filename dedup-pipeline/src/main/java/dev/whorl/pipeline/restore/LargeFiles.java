package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.read.ContentReader;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Writes large and sparse files as their bytes arrive, one after another, on the thread that
 * receives them.
 */
final class LargeFiles implements AutoCloseable {
  private final Tally tally;
  private final Function<Content, InputStream> contents;
  private @Nullable NewFile current;

  LargeFiles(Tally tally, Function<Content, InputStream> contents) {
    this.tally = tally;
    this.contents = contents;
  }

  /** Takes one file's bytes, and releases its folder when the file is written or lost. */
  ContentReader.Receiver receiver(Placement place) {
    return new Arrival(place);
  }

  /** Ends the current file, which is taken away unless it is whole. */
  @Override
  public void close() {
    if (current != null) {
      current.close();
      current = null;
    }
  }

  private final class Arrival implements ContentReader.Receiver {
    private final Placement place;
    private @Nullable Spreader spreader;
    private boolean lost;

    Arrival(Placement place) {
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
      close();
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
      if (current == null) {
        current = NewFile.create(place);
      }
      return current;
    }

    private void unwritable(SystemException cause) {
      lost = true;
      close();
      tally.unwritable("restore", place.trail(), cause);
    }

    private void damaged(StorageException cause) {
      lost = true;
      close();
      tally.damaged("restore", place.trail(), cause);
    }
  }
}
