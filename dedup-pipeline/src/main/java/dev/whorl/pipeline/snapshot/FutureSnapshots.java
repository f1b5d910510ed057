package dev.whorl.pipeline.snapshot;

import dev.whorl.pipeline.Snapshot;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Sets aside the snapshots that are dated in the future while the latest is chosen. One backup
 * under a wrong clock would otherwise be the latest until that time comes.
 */
public final class FutureSnapshots {
  /** The clocks of two sound hosts may differ by so much. */
  private static final Duration SKEW = Duration.ofMinutes(1);

  private final Instant horizon;
  private long count;
  private String first = "";

  public FutureSnapshots(Instant now) {
    horizon = now.plus(SKEW);
  }

  /** What is dated later is of the future. */
  public Instant horizon() {
    return horizon;
  }

  /** Whether this snapshot is of the future. If so, the warning tells of it. */
  public boolean setAside(Snapshot snapshot) {
    if (!snapshot.time().isAfter(horizon)) {
      return false;
    }
    if (count++ == 0) {
      first = Snapshots.abbreviate(snapshot.id()) + " (" + snapshot.time() + ")";
    }
    return true;
  }

  /** The warning, if any was set aside, for a choice such as "'latest'". */
  public Optional<String> warning(String choice) {
    return count == 0
        ? Optional.empty()
        : Optional.of(
            choice
                + " passes over snapshot "
                + first
                + (count == 1 ? ", which is" : " and " + (count - 1) + " more, which are")
                + " dated in the future: check the clocks");
  }
}
