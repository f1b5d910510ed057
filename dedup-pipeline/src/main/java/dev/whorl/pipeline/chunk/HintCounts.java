package dev.whorl.pipeline.chunk;

/**
 * What hints did for a backup.
 *
 * @param skippedBytes the length of the chunks that were cut without a scan
 */
public record HintCounts(long tried, long taken, long skippedBytes) {
  public static final HintCounts NONE = new HintCounts(0, 0, 0);

  public HintCounts plus(HintCounts more) {
    return new HintCounts(tried + more.tried, taken + more.taken, skippedBytes + more.skippedBytes);
  }
}
