package dev.whorl.bench.paper;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;
import dev.whorl.index.Lookup;
import java.util.Locale;

/** What a row of these experiments is about: a lookup, or a side of equation 8. */
record Contender(String name, String note) implements Subject {
  static Contender of(Lookup lookup) {
    return new Contender(
        lookup.name().toLowerCase(Locale.ROOT),
        switch (lookup) {
          case EAGER -> "asks the device at once";
          case LAZY -> "lets lookups wait; ring and threshold follow the device unless swept";
          case AUTO -> "chooses between eager and lazy as it runs";
        });
  }

  @Override
  public Role role() {
    return Role.OURS;
  }
}
