package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;

/** A caller who must get on while somebody else is blocked. */
final class Bystander {
  private static final long FIRST_OWN_KEY = 1L << 40;

  private Bystander() {}

  /**
   * Reads and changes an index whose first 100 keys are filled, and leaves its entries as they
   * were.
   */
  static void readsAndWrites(FingerprintIndex index) {
    Task.start(
            () -> {
              long size = index.size();
              for (long id = 0; id < 20; id++) {
                expect(index.get(key(id)), id, id);
                expect(index.putIfAbsent(key(FIRST_OWN_KEY + id), 1), ABSENT, id);
                expect(index.put(key(FIRST_OWN_KEY + id), 2), 1, id);
                expect(index.remove(key(FIRST_OWN_KEY + id)), 2, id);
              }
              assertThat(getAll(index, range(0, 100))).isEqualTo(range(0, 100));
              assertThat(index.statistics().size()).isEqualTo(size);
            })
        .join();
  }

  static void readsWritesAndSyncs(FingerprintIndex index) {
    readsAndWrites(index);
    Task.start(index::sync).join();
  }
}
