package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.key;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;

/**
 * A process that reads an index while its parent applies {@link Rounds}. One thread refreshes, and
 * another only looks up. It prints each later round that it has checked, and ends with "done".
 */
final class Onlooker {
  private static final int PASSES_PER_OPENING = 12;
  private static final int LOOKUPS = 1000;

  private Onlooker() {}

  /**
   * Takes the index, its store, the file with the last synced round, the last round, and a seed.
   */
  public static void main(String[] arguments) throws IOException {
    Subject subject = () -> Store.valueOf(arguments[1]);
    Path synced = Path.of(arguments[2]);
    long last = Long.parseLong(arguments[3]);
    SplittableRandom random = new SplittableRandom(Long.parseLong(arguments[4]));
    for (long seen = 0; seen < last; ) {
      IndexOptions options = random.nextBoolean() ? Setups.SMALL : IndexOptions.defaults();
      long least = Math.max(seen, Long.parseLong(Files.readString(synced)));
      try (FingerprintIndex reader =
          subject.open(Path.of(arguments[0]), options.withReadOnly(true))) {
        seen = follow(reader, least, synced, random);
        require(reader.check().isEmpty(), "it fell back to the log: " + reader.check());
      }
    }
    System.out.println("done");
  }

  private static long follow(
      FingerprintIndex reader, long atOpening, Path synced, SplittableRandom random)
      throws IOException {
    AtomicBoolean done = new AtomicBoolean();
    SplittableRandom other = random.split();
    Task lookups =
        Task.start(
            () -> {
              for (long seen = atOpening; !done.get(); ) {
                // During a refresh, lookups may see part of the next batch.
                seen = lookUp(reader, seen, 1, other);
              }
            });
    long seen = lookUp(reader, atOpening, 0, random);
    for (int pass = 0; pass < PASSES_PER_OPENING; pass++) {
      long least = Math.max(seen, Long.parseLong(Files.readString(synced)));
      reader.refresh();
      seen = lookUp(reader, least, 0, random);
      if (pass == 0) {
        require(Rounds.assertOneState(reader) >= seen, "an iteration went back");
      }
      System.out.println("saw " + seen);
    }
    done.set(true);
    lookups.join();
    return seen;
  }

  /** Each answer must be that of a round between the clock's readings before and after it. */
  private static long lookUp(
      FingerprintIndex reader, long least, int slack, SplittableRandom random) {
    long before = reader.get(key(Rounds.CLOCK));
    require(before >= least, "it is at round " + before + ", and must have " + least);
    long end = (before + 3) * Rounds.NEW_KEYS;
    long[] ids = new long[LOOKUPS];
    Arrays.setAll(
        ids, i -> random.nextLong(i % 2 == 0 ? 0 : Math.max(0, end - 12 * Rounds.NEW_KEYS), end));
    long[] answers =
        random.nextBoolean()
            ? Fingerprints.getAll(reader, ids)
            : LongStream.of(ids).map(id -> reader.get(key(id))).toArray();
    long after = reader.get(key(Rounds.CLOCK));
    for (int i = 0; i < LOOKUPS; i++) {
      long id = ids[i];
      long answer = answers[i];
      if (LongStream.rangeClosed(before - slack, after + slack)
          .noneMatch(round -> Rounds.valueOf(id, round) == answer)) {
        throw new AssertionError(
            "key " + id + " is " + answer + " in rounds " + before + " to " + after);
      }
    }
    return after;
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new AssertionError(otherwise);
    }
  }
}
