package dev.whorl.pipeline.prune;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.read.Survey;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.TreeWalk;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;

/**
 * Goes through every chunk that some snapshots need. A folder or a recipe that was walked without a
 * loss is not walked again.
 */
public final class Reach implements TreeWalk.Visitor {
  /** Hears of what cannot be gone through, after which the walk goes on. */
  public interface Losses {
    void lost(StoredSnapshot snapshot, Trail trail, StorageException cause);
  }

  // A file may hold the bytes of a listing, and having visited it says nothing of that folder.
  private static final byte FOLDER = 1;
  private static final byte FILE = 2;

  private final Survey survey;
  private final String repository;
  private final StoredSnapshot snapshot;
  private final Losses losses;
  private final Visited visited;
  private int openFolders;

  /** How many of the open folders, from the outermost, have lost something. */
  private int lossyFolders;

  private Reach(
      Survey survey, String repository, StoredSnapshot snapshot, Losses losses, Visited visited) {
    this.survey = survey;
    this.repository = repository;
    this.snapshot = snapshot;
    this.losses = losses;
    this.visited = visited;
  }

  /** Tells {@code listener} of each chunk at least once. */
  public static void walk(
      ContentStore store, List<StoredSnapshot> snapshots, Consumer<Chunk> listener, Losses losses) {
    try (PagedInts pages = new PagedInts(MarkSpace.defaults())) {
      walk(store, snapshots, listener, losses, new Visited(pages));
    }
  }

  /** The same, but for the chunks that an earlier walk with {@code visited} has told of. */
  static void walk(
      ContentStore store,
      List<StoredSnapshot> snapshots,
      Consumer<Chunk> listener,
      Losses losses,
      Visited visited) {
    Survey survey = store.survey(listener);
    String repository = store.site().name();
    for (StoredSnapshot snapshot : snapshots) {
      TreeWalk.walk(
          snapshot.root().tree(),
          survey::read,
          new Reach(survey, repository, snapshot, losses, visited));
    }
  }

  private int[] keyOf(byte kind, Content content) {
    ByteBuffer description = ByteBuffer.allocate(1 + content.encodedBytes()).put(kind);
    content.writeTo(description);
    return visited.key(description);
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    if (visited.get(keyOf(FOLDER, folder.content())) != Visited.ABSENT) {
      return false;
    }
    openFolders++;
    return true;
  }

  @Override
  public void leave(Entry folder) {
    if (openFolders > lossyFolders) {
      visited.put(keyOf(FOLDER, folder.content()), 0);
    }
    openFolders--;
    lossyFolders = Math.min(lossyFolders, openFolders);
  }

  @Override
  public void leaf(Entry entry, Trail trail) {
    for (Content content : entry.contents()) {
      DamagedException firstLoss = null;
      for (Content part : content.parts()) {
        try {
          visit(part);
        } catch (DamagedException e) {
          firstLoss = firstLoss == null ? e : firstLoss;
        }
      }
      if (firstLoss != null) {
        damaged(trail, firstLoss);
      }
    }
  }

  private void visit(Content part) {
    if (part.depth() == 0) {
      survey.visit(part);
      return;
    }
    int[] key = keyOf(FILE, part);
    if (visited.get(key) == Visited.ABSENT) {
      new RecipeWalk(survey, visited, repository, part).run();
      visited.put(key, 0);
    }
  }

  @Override
  public void damaged(Trail trail, StorageException cause) {
    lossyFolders = openFolders;
    losses.lost(snapshot, trail, cause);
  }
}
