package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Entry;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;

/** A file that is being written. Unless it is committed, closing it takes it away again. */
final class NewFile implements AutoCloseable {
  private static final int PERMISSIONS = 0777;
  private static final int OWNER_ONLY = 0600;

  private final Folder parent;
  private final Entry entry;
  private final OpenFile file;
  private final byte[] name;
  private long written;
  private boolean committed;

  private NewFile(Folder parent, Entry entry, OpenFile file, byte[] name) {
    this.parent = parent;
    this.entry = entry;
    this.file = file;
    this.name = name;
  }

  /** Starts a file under a temporary name. */
  static NewFile create(TargetFolders.Held parent, Entry entry) throws SystemException {
    int mode = parent.isPrivate ? entry.status().mode() & PERMISSIONS : OWNER_ONLY;
    while (true) {
      byte[] name = temporaryName();
      OpenFile file = parent.folder.createFile(name, mode);
      if (file != null) {
        return new NewFile(parent.folder, entry, file, name);
      }
    }
  }

  static byte[] temporaryName() {
    String digits = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    return ".whorl-".concat(digits).getBytes(StandardCharsets.US_ASCII);
  }

  /** Appends what remains of a direct buffer. */
  void append(ByteBuffer bytes) throws SystemException {
    int count = bytes.remaining();
    file.write(written, bytes);
    written += count;
  }

  /**
   * Gives the file its attributes and its name. If only the former fail, it still gets the name.
   */
  void commit(Trail trail, Tally tally) throws SystemException {
    try {
      Attributes.apply(file, entry.status());
    } catch (SystemException e) {
      tally.unwritable("set the mode and time of", trail, e);
    }
    file.closeWritten();
    parent.rename(name, entry.name());
    committed = true;
    tally.restoredFile(entry);
  }

  @Override
  public void close() {
    file.close();
    if (!committed) {
      discard(parent, name);
    }
  }

  /** Removes a temporary name after a failure. */
  static void discard(Folder parent, byte[] name) {
    try {
      parent.delete(name);
    } catch (SystemException _) {
      // The failure that led here is the one to report, and the name passes for no real file.
    }
  }
}
