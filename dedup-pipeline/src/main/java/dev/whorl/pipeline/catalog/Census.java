package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintIndex;

/**
 * What an index remembers of its last listing. That shows whether another host has pruned, and
 * whether it is time to list again. If a crash leaves it behind, that costs only space or a
 * listing.
 */
final class Census {
  private static final int COUNT_BITS = 31;
  private static final long MAX_COUNT = (1L << COUNT_BITS) - 1;
  private static final int SIZE_BITS = 39;
  private static final long MAX_SIZE = (1L << SIZE_BITS) - 1;
  private static final long MAX_LACKING = Long.MAX_VALUE >>> SIZE_BITS;

  /** So few are not worth a new index. */
  private static final int TOLERATED_DEPARTURES = 64;

  private final FingerprintIndex index;
  private final ListingPolicy policy;
  private long savedCounts;
  private long savedListing;

  /** The marked containers that were live at the last listing, or have been marked since. */
  private long live;

  /** The marked containers that have gone, in all. */
  private long departed;

  /** The containers of the last listing that are still to be entered. */
  private long lacking;

  /** The index's size at the end of the last command that listed, or -1 if that is not known. */
  private long listedSize;

  Census(FingerprintIndex index, ListingPolicy policy) {
    this.index = index;
    this.policy = policy;
    savedCounts = Math.max(0, index.get(Keys.census()));
    live = savedCounts & MAX_COUNT;
    departed = savedCounts >>> COUNT_BITS;
    savedListing = index.get(Keys.lastListing());
    boolean isKnown = savedListing != FingerprintIndex.ABSENT;
    lacking = isKnown ? savedListing >>> SIZE_BITS : 0;
    listedSize = isKnown ? savedListing & MAX_SIZE : -1;
  }

  /** Takes the number of marked containers that are live now, and returns whether any have gone. */
  boolean recount(long liveNow) {
    long gone = Math.max(0, live - liveNow);
    departed = Math.min(MAX_COUNT, departed + gone);
    live = liveNow;
    return gone > 0;
  }

  void add() {
    live++;
  }

  /** Says that the index has all of a listing that this command made, but so many containers. */
  void noteListed(long stillLacking) {
    lacking = stillLacking;
    listedSize = index.size();
  }

  long containerCount() {
    return live + lacking;
  }

  boolean isLarge(long containers) {
    return containers > policy.alwaysUpTo();
  }

  /** Whether a reader should list before it asks the index. */
  boolean mustReaderList() {
    return !isLarge(containerCount());
  }

  /** Whether a writer should list, after so many checks of single containers. */
  boolean mustWriterList(long checks) {
    long count = containerCount();
    return !isLarge(count)
        || lacking > 0
        || listedSize < 0
        || checks > count * policy.checksPerContainer()
        || index.size() - listedSize > count * policy.newChunksPerContainer();
  }

  /** Notes that the index holds nothing of the containers that have gone. */
  void clearDepartures() {
    departed = 0;
  }

  boolean isOutworn() {
    return departed > Math.max(TOLERATED_DEPARTURES, containerCount());
  }

  void save() {
    long counts = departed << COUNT_BITS | Math.min(MAX_COUNT, live);
    if (counts != savedCounts) {
      index.put(Keys.census(), counts);
      savedCounts = counts;
    }
    if (listedSize >= 0 && (isLarge(containerCount()) || savedListing != FingerprintIndex.ABSENT)) {
      long listing = Math.min(MAX_LACKING, lacking) << SIZE_BITS | Math.min(MAX_SIZE, listedSize);
      if (listing != savedListing) {
        index.put(Keys.lastListing(), listing);
        savedListing = listing;
      }
    }
  }
}
