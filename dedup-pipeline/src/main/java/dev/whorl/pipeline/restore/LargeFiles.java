package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.ContentReader;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Entry;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Writes large files as their bytes arrive, one after another, on the thread that receives them.
 */
final class LargeFiles implements AutoCloseable {
  private static final int BUFFER_BYTES = 256 << 10;

  /** Pieces of this size are worth a system call of their own, and are not copied. */
  private static final int DIRECT_BYTES = 128 << 10;

  private final Tally tally;
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(BUFFER_BYTES);
  private @Nullable NewFile current;

  LargeFiles(Tally tally) {
    this.tally = tally;
  }

  /** Takes one file's bytes, and releases {@code parent} when the file is written or lost. */
  ContentReader.Receiver receiver(TargetFolders.Held parent, Entry entry, Trail trail) {
    return new ContentReader.Receiver() {
      private boolean unwritable;

      @Override
      public void accept(ByteBuffer bytes) {
        tally.received(bytes.remaining());
        try {
          if (!unwritable) {
            append(file(), bytes);
          }
        } catch (SystemException e) {
          giveUp(e);
        }
      }

      @Override
      public void end() {
        try {
          if (!unwritable) {
            drain(file());
            file().commit(trail, tally);
          }
        } catch (SystemException e) {
          giveUp(e);
        }
        close();
        parent.release();
      }

      @Override
      public void fail(StorageException cause) {
        close();
        tally.damaged("restore", trail, cause);
        parent.release();
      }

      private NewFile file() throws SystemException {
        if (current == null) {
          current = NewFile.create(parent, entry);
        }
        return current;
      }

      private void giveUp(SystemException cause) {
        unwritable = true;
        close();
        tally.unwritable("restore", trail, cause);
      }
    };
  }

  /** Ends the current file, which is taken away unless it is whole. */
  @Override
  public void close() {
    if (current != null) {
      current.close();
      current = null;
    }
    buffer.clear();
  }

  private void append(NewFile file, ByteBuffer bytes) throws SystemException {
    if (bytes.remaining() >= DIRECT_BYTES || bytes.remaining() > buffer.remaining()) {
      drain(file);
    }
    if (bytes.remaining() >= DIRECT_BYTES) {
      file.append(bytes);
    } else {
      buffer.put(bytes);
    }
  }

  private void drain(NewFile file) throws SystemException {
    file.append(buffer.flip());
    buffer.clear();
  }
}
