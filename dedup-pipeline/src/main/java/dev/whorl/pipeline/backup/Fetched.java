package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.AttributeReader;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Entry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What another thread learned of a file ahead of its turn. It knows only the ordinary cases. For
 * all else, errors included, the file is looked at afresh when its turn comes.
 */
sealed interface Fetched {
  /** The file has not changed since the parent snapshot, and was not opened. */
  record Unchanged(Status status) implements Fetched {}

  /** All of a settled file with one link and no holes, which did not change while it was read. */
  record Whole(Status status, ByteBuffer bytes, List<Attribute> attributes) implements Fetched {}

  Status status();

  /** Reads a file into what remains of the direct buffer {@code room}, or returns null. */
  static @Nullable Fetched of(
      Folder folder,
      byte[] name,
      @Nullable Entry earlier,
      ChangeCheck check,
      Settling settling,
      ByteBuffer room) {
    try {
      if (earlier != null && FileSaver.mayBeReused(earlier)) {
        Status status = folder.statusOf(name);
        if (check.isUnchanged(status, earlier.status())) {
          return new Unchanged(status);
        }
      }
      try (OpenFile file = folder.openFile(name)) {
        return read(file, check, settling, room);
      }
    } catch (IOException _) {
      return null;
    }
  }

  private static @Nullable Whole read(
      OpenFile file, ChangeCheck check, Settling settling, ByteBuffer room) throws IOException {
    OpenFile.Footprint footprint = file.footprint();
    Status status = footprint.status();
    // The files of /proc claim to be empty, and some can be read only once.
    if (status.type() != FileType.FILE
        || status.size() == 0
        || status.size() >= room.remaining()
        || status.links() > 1
        || !settling.isSettled(status)
        || (!check.usesCtime() && status.changed().equals(Settling.UNSETTLED))
        || (footprint.isThin() && file.hasHoleWithin(status.size()))) {
      return null;
    }
    int size = (int) status.size();
    // Asking for one byte more shows that the file ends where it says.
    ByteBuffer bytes = room.slice(room.position(), size + 1);
    if (file.read(bytes) != size || !file.status().isUnchangedSince(status)) {
      return null;
    }
    List<Attribute> attributes = SourceReader.readAll(AttributeReader.of(file));
    if (EntryQueue.weigh(attributes) > ReadAhead.MAX_STEP_BYTES) {
      return null;
    }
    room.position(room.position() + size);
    return new Whole(status, bytes.limit(size), attributes);
  }
}
