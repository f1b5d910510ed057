package dev.whorl.index.contract;

import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;

/** The options under which the contract runs. */
final class Setups {
  /** The least memory that an index accepts. */
  static final IndexOptions SMALL = IndexOptions.defaults().withMemoryBytes(256 << 10);

  private Setups() {}

  static Stream<Named<IndexOptions>> all() {
    return Arrays.stream(Lookup.values())
        .flatMap(
            lookup ->
                Stream.of(
                    Named.of(lookup + ", least memory", SMALL.withLookup(lookup)),
                    Named.of(
                        lookup + ", default memory", IndexOptions.defaults().withLookup(lookup))));
  }

  static Stream<Named<IndexOptions>> budgets() {
    return Stream.of(
        Named.of("least memory", SMALL), Named.of("default memory", IndexOptions.defaults()));
  }
}
