package dev.whorl.bench.model;

/**
 * What a modelled device has done, and the virtual time that it took.
 *
 * @param serialReads the reads, with those in flight together each counting as a fraction
 * @param writeSeconds the time of writes and syncs
 */
public record Usage(
    long reads,
    double serialReads,
    long writes,
    long syncs,
    double readSeconds,
    double writeSeconds) {
  public static final Usage NONE = new Usage(0, 0, 0, 0, 0, 0);

  /** What was done after an earlier reading. */
  public Usage since(Usage earlier) {
    return new Usage(
        reads - earlier.reads,
        serialReads - earlier.serialReads,
        writes - earlier.writes,
        syncs - earlier.syncs,
        readSeconds - earlier.readSeconds,
        writeSeconds - earlier.writeSeconds);
  }

  public double seconds() {
    return readSeconds + writeSeconds;
  }
}
