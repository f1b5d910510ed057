package dev.whorl.flashcache.policy;

/**
 * The units of the flash. One is reused only when nothing pins it: not the Data Cache, nor a dirty
 * address, nor the log of those, nor a read under way. So a policy may evict whatever it likes.
 */
public final class Space {
  private static final int FREE = 0;

  private final int[] pins;
  private final Lists lists;

  public Space(int units) {
    pins = new int[units];
    lists = new Lists(1, units);
    for (int unit = 0; unit < units; unit++) {
      lists.append(FREE, unit);
    }
  }

  public int units() {
    return pins.length;
  }

  public int freeUnits() {
    return lists.size(FREE);
  }

  /** The unit that has been free for longest. */
  int nextFree() {
    return lists.oldest(FREE);
  }

  public void pin(int unit) {
    pins[unit]++;
    lists.remove(unit);
  }

  public void unpin(int unit) {
    if (--pins[unit] == 0) {
      lists.append(FREE, unit);
    }
  }
}
