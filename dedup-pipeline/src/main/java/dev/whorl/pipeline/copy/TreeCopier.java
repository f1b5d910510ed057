package dev.whorl.pipeline.copy;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.backup.EntryQueue;
import dev.whorl.pipeline.backup.ReadFile;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Holes;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Writes one tree of a source into a target. Damage in the source ends it. Every entry goes through
 * the reader, also one without data, so that they stay in order while it reads ahead.
 */
final class TreeCopier implements TreeWalk.Visitor {
  /** How much of attributes and links may wait in the reader, before the walk waits. */
  private static final long MAX_WAITING_BYTES = 16 << 20;

  private final ContentStore from;
  private final ContentReader reader;
  private final ContentWriter writer;
  private final EarlierCopy earlier;
  private final Reporter reporter;
  private final EntryQueue entries;
  private long waitingBytes;

  private TreeCopier(
      ContentStore from,
      ContentReader reader,
      ContentWriter writer,
      EarlierCopy earlier,
      Reporter reporter) {
    this.from = from;
    this.reader = reader;
    this.writer = writer;
    this.earlier = earlier;
    this.reporter = reporter;
    entries = new EntryQueue(writer);
  }

  static Tree copy(
      Tree tree, ContentStore from, ContentWriter writer, EarlierCopy earlier, Reporter reporter) {
    try (ContentReader reader = from.reader(new ReadBudget(ReadBudget.DEFAULT_BYTES / 2))) {
      TreeCopier copier = new TreeCopier(from, reader, writer, earlier, reporter);
      copier.open(tree.root());
      TreeWalk.walk(tree, from::read, copier);
      reader.flush();
      copier.entries.leave();
      return copier.entries.finish();
    }
  }

  private void open(Entry folder) {
    inTurn(folder, () -> entries.enter(folder.name(), folder.status(), folder.attributes()));
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    open(folder);
    earlier.enter(folder);
    return true;
  }

  @Override
  public void leave(Entry folder) {
    inTurn(folder, entries::leave);
    earlier.leave();
  }

  @Override
  public void leaf(Entry entry, Trail trail) {
    if (entry.type() != FileType.FILE) {
      inTurn(entry, () -> entries.add(entry));
      return;
    }
    Entry known =
        earlier
            .find(entry)
            .filter(
                pair ->
                    pair.source().content().equals(entry.content())
                        && pair.source().holes().equals(entry.holes()))
            .map(EarlierCopy.Pair::copy)
            .filter(copy -> copy.contents().stream().allMatch(writer::holds))
            .orElse(null);
    if (known == null) {
      queue(entry, entry.content(), new FileData(entry, trail));
      return;
    }
    Entry copy =
        Entry.file(entry.name(), entry.status(), known.content(), known.holes())
            .withAttributes(entry.attributes());
    inTurn(entry, () -> entries.add(copy));
    reporter.advance(1, entry.status().size());
  }

  @Override
  public void damaged(Trail folder, StorageException cause) {
    throw cause;
  }

  private void inTurn(Entry entry, Runnable step) {
    queue(entry, Content.EMPTY, new NoData(step));
  }

  private void queue(Entry entry, Content content, Receiver receiver) {
    reader.read(content, receiver);
    waitingBytes += entry.linkTarget().length + Attribute.bytesOf(entry.attributes());
    if (waitingBytes > MAX_WAITING_BYTES) {
      reader.flush();
      waitingBytes = 0;
    }
  }

  private record NoData(Runnable step) implements Receiver {
    @Override
    public void accept(ByteBuffer bytes) {
      throw new IllegalStateException("the empty content has bytes");
    }

    @Override
    public void end() {
      step.run();
    }

    @Override
    public void fail(StorageException cause) {
      throw cause;
    }
  }

  private final class FileData implements Receiver {
    private final Entry entry;
    private final Trail trail;
    private ContentWriter.@Nullable Sink sink;

    FileData(Entry entry, Trail trail) {
      this.entry = entry;
      this.trail = trail;
    }

    private ContentWriter.Sink sink() {
      if (sink == null) {
        sink = writer.file();
      }
      return sink;
    }

    @Override
    public void accept(ByteBuffer bytes) {
      reporter.advance(0, bytes.remaining());
      sink().write(bytes);
    }

    @Override
    public void end() {
      ContentWriter.Pending data = sink().finish();
      try {
        entries.add(
            entry.name(),
            new ReadFile(entry.status(), data, copy(entry.holes()), entry.attributes()));
      } catch (IOException e) {
        throw new StorageException("cannot copy " + trail + ": " + e.getMessage(), e);
      }
      reporter.advance(1, entry.holes().bytes());
    }

    @Override
    public void fail(StorageException cause) {
      throw cause;
    }
  }

  private Holes copy(Holes holes) throws IOException {
    if (holes.bytes() == 0) {
      return Holes.NONE;
    }
    ContentWriter.Builder map = writer.metadata();
    InputStream in = from.read(holes.map());
    byte[] step = new byte[8 << 10];
    for (int count = in.read(step); count >= 0; count = in.read(step)) {
      map.write(step, 0, count);
    }
    return new Holes(holes.bytes(), map.finish());
  }
}
