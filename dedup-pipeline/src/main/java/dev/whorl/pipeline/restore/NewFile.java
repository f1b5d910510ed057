package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.tree.Entry;
import java.nio.ByteBuffer;

/** A file that is being written. Unless it is committed, closing it takes it away again. */
final class NewFile implements AutoCloseable {
  private static final int PERMISSIONS = 0777;
  private static final int OWNER_ONLY = 0600;

  private static final int LEAST_RESERVED_BYTES = 1 << 20;

  /** A size that the recipe does not bear out must not fill the disk. */
  private static final int MOST_RESERVED_BYTES = 128 << 20;

  private final Placement place;
  private final OpenFile file;
  private final byte[] name;
  private long reserved;
  private boolean committed;

  private NewFile(Placement place, OpenFile file, byte[] name) {
    this.place = place;
    this.file = file;
    this.name = name;
  }

  /** Starts a file under a temporary name. */
  static NewFile create(Placement place) throws SystemException {
    int mode =
        place.parent().isPrivate() ? place.entry().status().mode() & PERMISSIONS : OWNER_ONLY;
    while (true) {
      byte[] name = Temporaries.newName();
      OpenFile file = place.folder().createFile(name, mode);
      if (file != null) {

        return new NewFile(place, file, name);
      }
    }
  }

  /** Writes what remains of a direct buffer, and leaves the buffer as it is. */
  void write(long position, ByteBuffer bytes) throws SystemException {
    Entry entry = place.entry();
    long left = entry.content().size() - reserved;
    if (position + bytes.remaining() > reserved
        && left >= LEAST_RESERVED_BYTES
        && entry.holes().bytes() == 0) {
      long more = Math.min(left, MOST_RESERVED_BYTES);
      file.reserve(reserved, more);
      reserved += more;
    }
    file.write(position, bytes);
  }

  /** Gives the file its metadata and its name. If only the former fails, it still gets the name. */
  void commit(Tally tally) throws SystemException {
    Entry entry = place.entry();
    if (entry.holes().bytes() > 0) {
      file.resize(entry.status().size());
    }
    Status found = file.status();
    Metadata metadata =
        Metadata.set(file, found, place.parent().originOfNew(), entry, place.trail(), tally);
    file.closeWritten();
    // Only now, because a file server may take the last writes, and a new time, at the close.
    Status kept = place.folder().statusOf(name);
    committed = place.claim(() -> place.folder().rename(name, entry.name()));
    if (!committed) {
      return;
    }
    metadata.verify(kept);
    place.share(found, tally);
    tally.restoredFile(entry, entry.holes().bytes());
  }

  @Override
  public void close() {
    file.close();
    if (!committed) {
      Temporaries.discard(place.folder(), name);
    }
  }
}
