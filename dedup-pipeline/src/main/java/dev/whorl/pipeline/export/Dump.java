package dev.whorl.pipeline.export;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.ListingReader;
import dev.whorl.pipeline.tree.Tree;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Finds a path in a tree, and writes what it names. */
public final class Dump {
  private Dump() {}

  public static Outcome run(
      ContentStore store, Tree tree, RawPath path, OutputStream out, long memoryBytes) {
    Reporter reporter = new Reporter(Optional.empty(), Optional.empty());
    Sink sink = new Sink(out);
    List<byte[]> names = Names.stored(path.bytes());
    Trail trail = Trail.of(names);
    try (ContentReader reader = store.reader(new ReadBudget(memoryBytes))) {
      Entry entry = find(store, tree.root(), names);
      if (entry == null || (entry.type() != FileType.FOLDER && Names.endsInFolder(path.bytes()))) {
        throw new StorageException("the snapshot has no file or folder " + path);
      }
      switch (entry.type()) {
        case FILE -> {
          reader.read(entry.content(), new FileBytes(entry, trail, store::read, sink));
          reader.flush();
        }
        case FOLDER ->
            Archive.write(
                new Tree(entry, tree.files(), tree.folders(), tree.bytes()),
                names,
                store::read,
                reader,
                sink);
        case SYMLINK ->
            throw new StorageException(
                "cannot dump "
                    + path
                    + ": it is a symbolic link to "
                    + RawPath.of(entry.linkTarget()));
        default ->
            throw new StorageException(
                "cannot dump " + path + ": it is neither a file nor a folder");
      }
    } catch (Loss loss) {
      reporter.problem(
          Reporter.kindOf(loss.failure()),
          loss.trail(),
          "the dump stops at " + loss.trail() + ": " + loss.getMessage());
    }
    sink.flush();
    return reporter.finish();
  }

  static @Nullable Entry find(ContentStore store, Entry root, List<byte[]> names) {
    Entry entry = root;
    Trail trail = Trail.EMPTY;
    for (byte[] name : names) {
      if (entry.type() != FileType.FOLDER) {
        return null;
      }
      try {
        ListingReader listing = new ListingReader(store.read(entry.content()));
        do {
          Reporter.checkInterrupt();
          entry = listing.next();
        } while (entry != null && Arrays.compareUnsigned(entry.name(), name) < 0);
      } catch (DamagedException e) {
        throw new Loss(trail, e);
      }
      if (entry == null || !Arrays.equals(entry.name(), name)) {
        return null;
      }
      trail = trail.child(name);
    }
    return entry;
  }
}
