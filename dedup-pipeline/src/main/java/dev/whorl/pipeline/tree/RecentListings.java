package dev.whorl.pipeline.tree;

import dev.whorl.pipeline.content.Content;
import java.util.LinkedHashMap;

/**
 * The folders that a walk over many snapshots met last, by their listings. Snapshots share most of
 * theirs.
 */
public final class RecentListings {
  /** About 20 MiB. Past it, folders that snapshots share are walked for each. */
  private static final int CAPACITY = 100_000;

  private final LinkedHashMap<Content, Boolean> listings = new LinkedHashMap<>(16, 0.75f, true);

  public boolean contains(Entry folder) {
    return listings.get(folder.content()) != null;
  }

  public void add(Entry folder) {
    listings.put(folder.content(), true);
    if (listings.size() > CAPACITY) {
      listings.pollFirstEntry();
    }
  }
}
