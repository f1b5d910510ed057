package dev.whorl.pipeline.storage;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.parallel.Workers;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * Proves listings fresh on a storage that {@link Storage#cachesListings may cache them}. It creates
 * a <i>probe</i>, an empty file with a new name, and accepts only a listing that shows it. That one
 * was fetched after the call began. NFS and sshfs drop a folder's listing when their own host adds
 * a file, so the first try succeeds there. Any other cache is given time to expire.
 */
public final class FreshListings implements Storage {
  /** Longer than the 20 seconds for which sshfs keeps a listing. */
  public static final Duration PATIENCE = Duration.ofSeconds(30);

  private static final Duration PAUSE = Duration.ofMillis(250);
  private static final Pattern PROBE = Pattern.compile("probe\\.[0-9a-f]{16}");

  private final Storage storage;
  private final Predicate<String> mustBeFresh;
  private final Duration patience;

  /**
   * Wraps a storage, which stays the caller's to close.
   *
   * @param mustBeFresh is asked before each listing, with the folder
   */
  public FreshListings(Storage storage, Predicate<String> mustBeFresh, Duration patience) {
    this.storage = storage;
    this.mustBeFresh = mustBeFresh;
    this.patience = patience;
  }

  @Override
  public List<String> list(String folder) {
    return fresh(folder, () -> new ArrayList<>(storage.list(folder)), names -> names);
  }

  @Override
  public Map<String, Instant> times(String folder) {
    return fresh(folder, () -> new TreeMap<>(storage.times(folder)), Map::keySet);
  }

  private <T> T fresh(String folder, Supplier<T> lister, Function<T, Collection<String>> names) {
    if (!mustBeFresh.test(folder) || !storage.cachesListings()) {
      return lister.get();
    }
    String probe = "probe." + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    String file = folder + "/" + probe;
    try {
      for (long pauses = patience.dividedBy(PAUSE); ; pauses--) {
        // Each time, since another writer may have taken it for a leftover.
        storage.touch(List.of(file));
        T listing = lister.get();
        if (names.apply(listing).contains(probe)) {
          names.apply(listing).removeIf(PROBE.asMatchPredicate());
          return listing;
        }
        if (pauses == 0) {
          throw new StorageException(
              "the listing of %s is out of date, and could hide what other hosts do: mount the folder without a directory cache, or run this on its server"
                  .formatted(storage.describe(folder)));
        }
        Workers.sleep(PAUSE);
      }
    } finally {
      remove(file);
    }
  }

  private void remove(String probe) {
    try {
      storage.delete(probe);
    } catch (StorageException _) {
      // It is unfinished, and a later writer removes it.
    }
  }

  /** With the probes of writers that are at work or have died. */
  @Override
  public List<String> unfinished(String folder) {
    List<String> names = new ArrayList<>(storage.unfinished(folder));
    if (storage.cachesListings()) {
      storage.list(folder).stream()
          .filter(PROBE.asMatchPredicate())
          .forEach(name -> names.add(folder + "/" + name));
    }
    return names;
  }

  @Override
  public void put(String name, ByteBuffer bytes) {
    storage.put(name, bytes);
  }

  @Override
  public void touch(List<String> names) {
    storage.touch(names);
  }

  @Override
  public long size(String name) {
    return storage.size(name);
  }

  @Override
  public void read(String name, long position, ByteBuffer into) {
    storage.read(name, position, into);
  }

  @Override
  public void readFront(String name, ByteBuffer into) {
    storage.readFront(name, into);
  }

  @Override
  public byte[] readAll(String name, int limitBytes) {
    return storage.readAll(name, limitBytes);
  }

  @Override
  public void delete(List<String> names) {
    storage.delete(names);
  }

  @Override
  public void sync(String folder) {
    storage.sync(folder);
  }

  @Override
  public void distrust(String name) {
    storage.distrust(name);
  }

  @Override
  public boolean cachesListings() {
    return storage.cachesListings();
  }

  @Override
  public boolean isRemote() {
    return storage.isRemote();
  }

  @Override
  public int requestsInFlight() {
    return storage.requestsInFlight();
  }

  @Override
  public String describe(String name) {
    return storage.describe(name);
  }
}
