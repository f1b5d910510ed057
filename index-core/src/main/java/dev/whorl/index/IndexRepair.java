package dev.whorl.index;

import java.util.List;

/**
 * What {@link FingerprintIndex#repair} found and kept. Immutable.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface IndexRepair {
  /** The number of fingerprints that the index has now. */
  long fingerprints();

  /**
   * The number of log records that could not be read. Adding or removing an entry makes one record,
   * and changing it two. If both commit records were lost, more may be gone than can be counted.
   */
  long lost();

  /** What was damaged, and what follows from that, a line each. Empty if the index was sound. */
  List<String> warnings();
}
