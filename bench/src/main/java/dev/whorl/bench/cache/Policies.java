package dev.whorl.bench.cache;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;
import dev.whorl.flashcache.CachePolicy;
import java.util.Locale;

/** The cache's policies as subjects. */
final class Policies {
  private Policies() {}

  static String name(CachePolicy policy) {
    return policy.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static Subject subject(CachePolicy policy) {
    return switch (policy) {
      case LRU, ARC ->
          new Subject.Described(name(policy), Role.PEER, "the same cache without fingerprints");
      case NITRO -> new Subject.Described(name(policy), Role.PEER, "an LRU of compressed units");
      case D_LRU, D_ARC, CD_ARC ->
          new Subject.Described(name(policy), Role.OURS, "3.5 addresses for each block");
    };
  }
}
