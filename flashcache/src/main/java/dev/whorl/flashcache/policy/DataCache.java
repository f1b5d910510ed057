package dev.whorl.flashcache.policy;

/**
 * The paper's D: units that hold contents, one block each or many compressed ones. A unit is
 * <i>busy</i> if an address in T1 or T2 maps to something in it, and else <i>idle</i>.
 */
final class DataCache {
  static final int IDLE = 0;
  static final int BUSY = 1;
  private static final int NONE = Lists.NONE;

  final Lists lists;
  private final Bounds bounds;
  private final Contents contents;
  private final Space space;
  private final Members members;
  private final int[] activeContents;
  private int filling = NONE;
  private int filledBytes;

  DataCache(Bounds bounds, Contents contents, Space space) {
    this.bounds = bounds;
    this.contents = contents;
    this.space = space;
    lists = new Lists(2, space.units());
    members = new Members(space.units(), bounds.packs());
    activeContents = new int[space.units()];
  }

  int units() {
    return lists.size(IDLE) + lists.size(BUSY);
  }

  boolean hasRoomFor(int bytes) {
    return units() < bounds.units() || fitsInFilling(bytes);
  }

  private boolean fitsInFilling(int bytes) {
    return filling != NONE && filledBytes + bytes <= bounds.unitBytes();
  }

  boolean hasIdleUnit() {
    return lists.size(IDLE) > 0;
  }

  /** Evicts the unit that has been idle for longest, or else the least recently used. */
  void evict() {
    int unit = lists.oldest(hasIdleUnit() ? IDLE : BUSY);
    while (members.any(unit) != NONE) {
      remove(members.any(unit));
    }
  }

  /** Finds a place for a content. There must be room. */
  void insert(int content, int bytes) {
    if (!fitsInFilling(bytes)) {
      filling = space.nextFree();
      filledBytes = 0;
    }
    adopt(content, Spot.place((long) filling * bounds.unitBytes() + filledBytes, bytes));
    filledBytes += bytes;
  }

  void adopt(int content, long place) {
    contents.arrive(content, place);
    int unit = unitOf(content);
    if (members.any(unit) == NONE) {
      space.pin(unit);
      lists.append(IDLE, unit);
    }
    members.add(unit, content);
    if (contents.isActive(content)) {
      countActive(unit, 1);
    }
  }

  void remove(int content) {
    int unit = unitOf(content);
    if (contents.isActive(content)) {
      countActive(unit, -1);
    }
    members.remove(unit, content);
    contents.leave(content);
    if (members.any(unit) == NONE) {
      lists.remove(unit);
      space.unpin(unit);
      filling = unit == filling ? NONE : filling;
    }
  }

  /** Counts an address of a content into T1 and T2, or out of them. */
  void activate(int content, int change) {
    if (contents.activate(content, change) && contents.isResident(content)) {
      countActive(unitOf(content), change);
    }
  }

  void touch(int unit) {
    lists.append(lists.listOf(unit), unit);
  }

  int unitOf(int content) {
    return (int) (Spot.position(contents.place(content)) / bounds.unitBytes());
  }

  private void countActive(int unit, int change) {
    activeContents[unit] += change;
    int list = activeContents[unit] > 0 ? BUSY : IDLE;
    if (list != lists.listOf(unit)) {
      lists.append(list, unit);
    }
  }
}
