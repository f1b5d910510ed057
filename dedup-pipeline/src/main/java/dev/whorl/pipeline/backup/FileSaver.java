package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.content.ContentWriter;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Entry;
import java.io.IOException;

/** Reads each file of a walk into the writer, and queues its entry. */
final class FileSaver implements SourceWalk.Visitor {
  private final ContentWriter writer;
  private final EntryQueue entries;
  private final Reporter reporter;

  FileSaver(ContentWriter writer, EntryQueue entries, Reporter reporter) {
    this.writer = writer;
    this.entries = entries;
    this.reporter = reporter;
  }

  @Override
  public void enter(byte[] name, Status status) {
    entries.enter(name, status);
  }

  @Override
  public void leave() {
    entries.leave();
  }

  @Override
  public void leaf(Folder parent, byte[] name, FileType type, Trail trail) throws IOException {
    switch (type) {
      case FILE -> saveFile(parent, name, trail);
      case SYMLINK ->
          entries.add(
              Entry.link(name, require(type, parent.statusOf(name)), parent.readLink(name)));
      case FIFO, CHARACTER_DEVICE, BLOCK_DEVICE ->
          entries.add(Entry.node(name, require(type, parent.statusOf(name))));
      case SOCKET, FOLDER -> {
        return; // A socket is nothing without the process that listens on it.
      }
    }
    reporter.advance(1, 0);
  }

  @Override
  public void unreadable(Trail trail, String reason) {
    reporter.problem(Problem.Kind.UNREADABLE, trail, "cannot read " + trail + ": " + reason);
  }

  private void saveFile(Folder parent, byte[] name, Trail trail) throws IOException {
    try (OpenFile file = parent.openFile(name)) {
      Status before = file.status();
      if (before.type() != FileType.FILE
          && before.type() != FileType.FOLDER
          && parent.statusOf(name).isSameFile(before)) {
        // A listing shows the type of what lies under a mount, such as /dev/null bound over a file.
        leaf(parent, name, before.type(), trail);
        return;
      }
      require(FileType.FILE, before);
      ContentWriter.Pending content =
          writer.write(new CountedInput(file.input(before.size()), reporter));
      Status after = file.status();
      entries.addFile(name, before, content);
      if (after.size() != before.size()
          || !after.modified().equals(before.modified())
          || !after.changed().equals(before.changed())) {
        reporter.problem(Problem.Kind.CHANGED, trail, trail + " changed while it was being read");
      }
    }
  }

  private static Status require(FileType type, Status status) throws IOException {
    if (status.type() != type) {
      throw new IOException("it was replaced by another kind of file");
    }
    return status;
  }
}
