package dev.whorl.pipeline.snapshot;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.catalog.SnapshotNotes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.zip.CRC32C;

/**
 * Looks for the latest snapshot of some kind without reading them all. Those that the index has no
 * note on are read, and noted. Of the others, only those are read whose note leaves them a chance.
 */
public final class SnapshotSearch {
  /** So many are read in one round of requests, and are not worth opening the index for. */
  private static final int FEW = 16;

  private static final int HASH_BITS = 31;
  private static final long MAX_SECONDS = 1L << 50;

  /** A hash of a backup's host and one of its paths. Equal hashes prove nothing. */
  public record Source(long hashes) {
    /** With an empty directory, that of a stream, whose host passes for another. */
    public static Source of(RawPath host, RawPath directory, List<RawPath> paths) {
      CRC32C ofHost = new CRC32C();
      ofHost.update(host.bytes());
      ofHost.update(directory.bytes().length == 0 ? 0 : 1);
      CRC32C ofPaths = new CRC32C();
      for (RawPath path : SnapshotRoot.absolute(directory, paths)) {
        ofPaths.update(path.bytes());
        ofPaths.update(0);
      }
      return new Source(ofHost.getValue() >>> 1 << HASH_BITS | ofPaths.getValue() >>> 1);
    }

    public boolean mayShareHost(Source other) {
      return hashes >>> HASH_BITS == other.hashes >>> HASH_BITS;
    }
  }

  /** What is known of a snapshot that has not been read. */
  public record Candidate(String id, long tick, Source source) {
    /** False only if it is certainly earlier. */
    public boolean mayReach(Instant time) {
      return tick >= tickOf(time);
    }
  }

  private final Snapshots snapshots;
  private final Consumer<StoredSnapshot> taker;
  private final Consumer<StorageException> failures;

  /** The latest first. */
  private final List<Candidate> unread = new ArrayList<>();

  /** Hands each snapshot without a note to {@code taker}, or its failure to {@code failures}. */
  SnapshotSearch(
      Snapshots snapshots,
      SnapshotNotes notes,
      Consumer<StoredSnapshot> taker,
      Consumer<StorageException> failures) {
    this.snapshots = snapshots;
    this.taker = taker;
    this.failures = failures;
    List<String> ids = snapshots.ids();
    if (ids.size() <= FEW) {
      snapshots.forEach(ids, taker, failures);
      return;
    }
    List<String> unknown = new ArrayList<>();
    for (String id : ids) {
      SnapshotNotes.Note note = notes.get(id);
      if (note == null) {
        unknown.add(id);
      } else {
        unread.add(new Candidate(id, note.time(), new Source(note.source())));
      }
    }
    unread.sort(Comparator.comparingLong(Candidate::tick).reversed());
    snapshots.forEach(
        unknown,
        snapshot -> {
          SnapshotRoot root = snapshot.root();
          Source source = Source.of(root.host(), root.directory(), root.paths());
          notes.put(
              snapshot.id(), new SnapshotNotes.Note(tickOf(snapshot.time()), source.hashes()));
          taker.accept(snapshot);
        },
        failures);
  }

  /**
   * Reads those of the others that have a chance, the latest first. That is asked as late as can
   * be, so that what has been read can end the search.
   */
  public void read(Predicate<Candidate> hasChance) {
    Set<String> done = new HashSet<>();
    List<String> batch = new ArrayList<>();
    for (Candidate candidate : unread) {
      if (hasChance.test(candidate)) {
        batch.add(candidate.id());
      }
      // One at first, and more at once as the search drags on.
      if (batch.size() >= Math.clamp(done.size(), 1, FEW)) {
        snapshots.forEach(batch, taker, failures);
        done.addAll(batch);
        batch.clear();
      }
    }
    snapshots.forEach(batch, taker, failures);
    done.addAll(batch);
    unread.removeIf(candidate -> done.contains(candidate.id()));
  }

  /** Milliseconds from a time so early that they are never negative. */
  private static long tickOf(Instant time) {
    long seconds = time.getEpochSecond();
    long bounded = Math.clamp(seconds, -MAX_SECONDS, MAX_SECONDS);
    return (bounded + MAX_SECONDS) * 1000
        + (Math.abs(seconds) < MAX_SECONDS ? time.getNano() / 1_000_000 : 0);
  }
}
