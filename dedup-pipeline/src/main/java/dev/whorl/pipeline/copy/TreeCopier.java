package dev.whorl.pipeline.copy;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.backup.CountedInput;
import dev.whorl.pipeline.backup.EntryQueue;
import dev.whorl.pipeline.backup.ReadFile;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Holes;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.io.InputStream;

/** Writes one tree of a source into a target. Damage in the source ends it. */
final class TreeCopier implements TreeWalk.Visitor {
  private final ContentStore from;
  private final ContentWriter writer;
  private final EarlierCopy earlier;
  private final Reporter reporter;
  private final EntryQueue entries;

  private TreeCopier(
      ContentStore from, ContentWriter writer, EarlierCopy earlier, Reporter reporter) {
    this.from = from;
    this.writer = writer;
    this.earlier = earlier;
    this.reporter = reporter;
    entries = new EntryQueue(writer);
  }

  static Tree copy(
      Tree tree, ContentStore from, ContentWriter writer, EarlierCopy earlier, Reporter reporter) {
    TreeCopier copier = new TreeCopier(from, writer, earlier, reporter);
    copier.open(tree.root());
    TreeWalk.walk(tree, from::read, copier);
    copier.entries.leave();
    return copier.entries.finish();
  }

  private void open(Entry folder) {
    entries.enter(folder.name(), folder.status(), folder.attributes());
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    open(folder);
    earlier.enter(folder);
    return true;
  }

  @Override
  public void leave(Entry folder) {
    entries.leave();
    earlier.leave();
  }

  @Override
  public void leaf(Entry entry, Trail trail) {
    if (entry.type() != FileType.FILE) {
      entries.add(entry);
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
    if (known != null) {
      entries.add(
          Entry.file(entry.name(), entry.status(), known.content(), known.holes())
              .withAttributes(entry.attributes()));
      reporter.advance(1, entry.status().size());
      return;
    }
    try {
      ContentWriter.Pending data =
          writer.write(new CountedInput(from.read(entry.content()), reporter));
      entries.add(
          entry.name(),
          new ReadFile(entry.status(), data, copy(entry.holes()), entry.attributes()));
      reporter.advance(1, entry.holes().bytes());
    } catch (IOException e) {
      throw new StorageException("cannot copy " + trail + ": " + e.getMessage(), e);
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

  @Override
  public void damaged(Trail folder, StorageException cause) {
    throw cause;
  }
}
