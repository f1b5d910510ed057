package dev.whorl.pipeline.repair;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import dev.whorl.pipeline.tree.TreeWriter;
import dev.whorl.pipeline.write.ContentWriter;
import java.util.Optional;

/** Writes a snapshot again without the files that it has lost. */
final class Trimmer implements TreeWalk.Visitor {
  private final ContentWriter writer;
  private final TreeWriter trees;

  private Trimmer(ContentWriter writer) {
    this.writer = writer;
    trees = new TreeWriter(writer);
  }

  /**
   * Replaces a snapshot by what is left of it, if anything is. A crash leaves the old one, both, or
   * the new one.
   */
  static Optional<StoredSnapshot> replace(ContentStore store, StoredSnapshot damaged) {
    Snapshots snapshots = new Snapshots(store);
    try (ContentWriter writer = store.writer()) {
      Tree old = snapshots.load(damaged.id()).root().tree();
      Trimmer trimmer = new Trimmer(writer);
      trimmer.trees.enter(old.root());
      TreeWalk.walk(old, store::readStored, trimmer);
      trimmer.trees.leave();
      Tree rest = trimmer.trees.finish();
      writer.flush();
      Optional<StoredSnapshot> saved =
          rest.files() + rest.folders() == 0
              ? Optional.empty()
              : Optional.of(snapshots.save(damaged.root().withTree(rest), writer));
      snapshots.delete(damaged.id());
      return saved;
    }
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    trees.enter(folder);
    return true;
  }

  @Override
  public void leave(Entry folder) {
    trees.leave();
  }

  @Override
  public void leaf(Entry entry, Trail trail) {
    if (entry.contents().stream().allMatch(writer::holds)) {
      trees.add(entry);
    }
  }

  @Override
  public void damaged(Trail folder, StorageException cause) {
    if (!(cause instanceof DamagedException)) {
      throw cause;
    }
  }
}
