package dev.whorl.flashcache;

/** What a cache does with a write. */
public enum WritePolicy {
  /** It goes to the origin, and the cache forgets the address. */
  INVALIDATE,
  /** It goes to the origin and to the cache. */
  THROUGH,
  /** It goes to the cache, and later to the origin, which until then is not usable by itself. */
  BACK
}
