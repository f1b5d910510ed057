package dev.whorl.pipeline.tree;

import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.write.ContentWriter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Writes nested listings, from entries that come depth first and in the order of their names. */
public final class TreeWriter {
  private record Open(Entry folder, ContentWriter.Builder listing) {}

  private final ContentWriter writer;
  private final Deque<Open> open = new ArrayDeque<>();
  private final Encoder body = new Encoder();
  private final Encoder framed = new Encoder();
  private @Nullable Entry root;
  private long files;
  private long folders;
  private long bytes;

  public TreeWriter(ContentWriter writer) {
    this.writer = writer;
  }

  /** Starts a folder. The first is the root, whose name is empty. */
  public void enter(byte[] name, Status status) {
    enter(Entry.of(name, status, Content.EMPTY));
  }

  /** The same for a folder that is like this one in all but its listing. */
  public void enter(Entry folder) {
    open.push(new Open(folder, writer.metadata()));
  }

  /** Adds something that is not a folder to the one that was entered last. */
  public void add(Entry entry) {
    files++;
    bytes += entry.status().size();
    append(entry);
  }

  /** Ends the folder that was entered last. */
  public void leave() {
    Open done = open.pop();
    Entry entry = done.folder.withListing(done.listing.finish());
    if (open.isEmpty()) {
      root = entry;
    } else {
      folders++;
      append(entry);
    }
  }

  /** The whole tree, once its root has been left. */
  public Tree finish() {
    return new Tree(Objects.requireNonNull(root), files, folders, bytes);
  }

  private void append(Entry entry) {
    framed.clear().nested(entry.writeTo(body.clear())).writeTo(open.getFirst().listing);
  }
}
