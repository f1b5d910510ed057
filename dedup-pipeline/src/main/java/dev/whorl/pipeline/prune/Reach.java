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
import dev.whorl.pipeline.tree.RecentListings;
import dev.whorl.pipeline.tree.TreeWalk;
import java.util.List;
import java.util.function.Consumer;

/**
 * Goes through every chunk that some snapshots need. A folder that was seen lately is not walked
 * again.
 */
public final class Reach implements TreeWalk.Visitor {
  /** Hears of what cannot be gone through, after which the walk goes on. */
  public interface Losses {
    void lost(StoredSnapshot snapshot, Trail trail, StorageException cause);
  }

  private final Survey survey;
  private final StoredSnapshot snapshot;
  private final Losses losses;
  private final RecentListings seen;

  private Reach(Survey survey, StoredSnapshot snapshot, Losses losses, RecentListings seen) {
    this.survey = survey;
    this.snapshot = snapshot;
    this.losses = losses;
    this.seen = seen;
  }

  /** Tells {@code listener} of each chunk at least once. */
  public static void walk(
      ContentStore store, List<StoredSnapshot> snapshots, Consumer<Chunk> listener, Losses losses) {
    Survey survey = store.survey(listener);
    RecentListings seen = new RecentListings();
    for (StoredSnapshot snapshot : snapshots) {
      TreeWalk.walk(
          snapshot.root().tree(), survey::read, new Reach(survey, snapshot, losses, seen));
    }
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    return !seen.contains(folder);
  }

  @Override
  public void leave(Entry folder) {
    seen.add(folder);
  }

  @Override
  public void leaf(Entry entry, Trail trail) {
    for (Content content : entry.contents()) {
      try {
        survey.visit(content);
      } catch (DamagedException e) {
        damaged(trail, e);
      }
    }
  }

  @Override
  public void damaged(Trail trail, StorageException cause) {
    losses.lost(snapshot, trail, cause);
  }
}
