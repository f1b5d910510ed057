package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.RawRegion;
import dev.whorl.pipeline.content.Content;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** One round's read of a run, for the round's area, for the cache, or for both. */
final class Request {
  final Run run;
  final Round round;

  /** The last of the round's steps that it fills. */
  @Nullable Step uses;

  PagePool.@Nullable Span cache;

  /** The last round that writes or reads {@link #cache}. */
  Round lastRound;

  /** Done once the run is in its places, or has a failure. The fetcher sets it. */
  Future<?> arrival = NOT_STARTED;

  @Nullable StorageException failure;

  /** Whether it failed because its container is gone, as after a prune. */
  boolean moved;

  private static final Future<?> NOT_STARTED = new CompletableFuture<>();

  Request(Run run, Round round) {
    this.run = run;
    this.round = round;
    lastRound = round;
  }

  /** Checks each chunk against its fingerprint, and puts the run in its places. */
  void arrive(RawRegion region, Fingerprints fingerprints, Containers containers) {
    int offset = run.place.offset();
    for (int at = 0; at < run.entries.length; at += Content.ENTRY_BYTES) {
      int length = Content.lengthOf(run.entries, at);
      if (length > region.length() - offset
          || !fingerprints.matches(region.bytes(), offset, length, run.entries, at)) {
        failure =
            containers.mismatch(
                run.place.container(), Arrays.copyOfRange(run.entries, at, run.entries.length));
        return;
      }
      offset += length;
    }
    for (Step use = uses; use != null; use = use.earlier) {
      round.area.put(use.position, region.bytes(), run.place.offset(), run.length);
    }
    if (cache != null) {
      cache.put(0, region.bytes(), run.place.offset(), run.length);
    }
  }
}
