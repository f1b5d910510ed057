package dev.whorl.volume.page;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The metadata pages in memory. Changes to a page merge here until a commit takes a copy, and a
 * page leaves only when the file has caught up with it. The caller locks, and uses a page only
 * until its next call.
 */
public final class PageCache {
  /** When a changed page may be written. */
  public enum Turn {
    /** At any time: counts, and pages of the map that nothing durable points to yet. */
    EARLY,
    /** Once all else is durable: pages that make mappings visible. */
    LATE
  }

  /** Copies of the changed pages at one moment, in the order of the file. */
  public record Snapshot(List<Page> early, List<Page> late) {}

  private static final int FEWEST_CLEAN = 2;

  private final VolumeFile file;
  private final int capacity;
  private final LinkedHashMap<Long, Page> clean = new LinkedHashMap<>(16, 0.75f, true);

  /** Those that are changed, or in a snapshot that has not been written. */
  private final Map<Long, Page> held = new HashMap<>();

  private final Map<Long, Turn> changed = new HashMap<>();

  public PageCache(VolumeFile file, int capacity) {
    this.file = file;
    this.capacity = capacity;
  }

  public Page get(long number) {
    Page page = clean.get(number);
    if (page == null) {
      page = held.get(number);
    }
    if (page == null) {
      page = file.readPage(number);
      clean.put(number, page);
      shrink();
    }
    return page;
  }

  /** A page that the caller is about to change. One that has a turn keeps it. */
  public Page change(long number, Turn turn) {
    Page page = get(number);
    if (changed.putIfAbsent(number, turn) == null) {
      clean.remove(number);
      held.put(number, page);
    }
    return page;
  }

  /**
   * Makes an empty page. It is written now, so that no commit can find the disk too full for it.
   */
  public void create(long number) {
    file.write(new Page(number));
    replace(number);
  }

  /** Puts an empty page in the place of whatever the file has. */
  public void replace(long number) {
    clean.remove(number);
    held.put(number, new Page(number));
    changed.put(number, Turn.EARLY);
  }

  /** A commit copies the changed pages, so they may be a third of the capacity. */
  public boolean needsCommit() {
    return 3L * changed.size() > capacity;
  }

  public boolean hasChanges() {
    return !changed.isEmpty();
  }

  public Snapshot snapshot() {
    Snapshot snapshot = new Snapshot(new ArrayList<>(), new ArrayList<>());
    new TreeMap<>(changed)
        .forEach(
            (number, turn) ->
                (turn == Turn.EARLY ? snapshot.early : snapshot.late).add(get(number).copy()));
    changed.clear();
    return snapshot;
  }

  /** Notes that the last snapshot is in the file. */
  public void written() {
    for (Iterator<Page> pages = held.values().iterator(); pages.hasNext(); ) {
      Page page = pages.next();
      if (!changed.containsKey(page.number)) {
        pages.remove();
        clean.put(page.number, page);
      }
    }
    shrink();
  }

  private void shrink() {
    while (clean.size() > Math.max(FEWEST_CLEAN, capacity - 2 * held.size())) {
      clean.pollFirstEntry();
    }
  }
}
