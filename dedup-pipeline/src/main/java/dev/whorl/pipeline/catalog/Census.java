package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintIndex;

/**
 * How many of the containers in an index were live when it last looked, and how many have gone in
 * all. It shows that another host has pruned. If a crash leaves it behind, that costs only space.
 */
final class Census {
  private static final int COUNT_BITS = 31;
  private static final long MAX_COUNT = (1L << COUNT_BITS) - 1;

  /** So few are not worth a new index. */
  private static final int TOLERATED_DEPARTURES = 64;

  private final FingerprintIndex index;
  private long saved = -1;
  private long live;
  private long departed;

  Census(FingerprintIndex index) {
    this.index = index;
  }

  /** Takes the number of marked containers that are live now, and returns whether any have gone. */
  boolean recount(long liveNow) {
    if (saved < 0) {
      saved = Math.max(0, index.get(Keys.census()));
      live = saved & MAX_COUNT;
      departed = saved >>> COUNT_BITS;
    }
    long gone = Math.max(0, live - liveNow);
    departed = Math.min(MAX_COUNT, departed + gone);
    live = liveNow;
    return gone > 0;
  }

  void add() {
    live++;
  }

  boolean isOutworn() {
    return departed > Math.max(TOLERATED_DEPARTURES, live);
  }

  void save() {
    long value = departed << COUNT_BITS | Math.min(MAX_COUNT, live);
    if (saved >= 0 && value != saved) {
      index.put(Keys.census(), value);
      saved = value;
    }
  }
}
