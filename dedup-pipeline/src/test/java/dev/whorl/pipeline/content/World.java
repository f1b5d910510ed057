package dev.whorl.pipeline.content;

import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.UnreachableException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * A storage in memory that many hosts share, and a scheduler that lets one of them make one request
 * at a time. A host can so be stalled, or killed, before any request and in the middle of a
 * listing.
 */
final class World {
  /** A part of the protocol that is made not to work. */
  enum Sabotage {
    NONE,
    /** Nobody sees another's lease. */
    HIDE_LEASES,
    /** Nobody sees another's marks of retirement. */
    HIDE_RETIREMENTS,
    /** A lease seems to stand after it has been revoked. */
    HIDE_REVOCATION,
    /** Listings are cached, and the storage does not say so. */
    HIDE_CACHING,
    /** A writer that does not list the containers is told that each one exists. */
    HIDE_DELETION
  }

  private record File(ByteBuffer bytes, Instant time, View writer) {}

  private record Listing(Map<String, Instant> times, Instant expiry) {}

  /**
   * One host's cache of listings, as sshfs has. The host's own change of a folder drops that
   * folder's listing, and another host's does not. A file that is listed there seems to exist.
   */
  static final class Mount {
    private static final Duration LIFETIME = Duration.ofHours(12);

    private final Map<String, Listing> listings = new ConcurrentHashMap<>();
  }

  private final TreeMap<String, File> files = new TreeMap<>();
  private final Sabotage sabotage;
  private Instant now = Instant.EPOCH.plus(Duration.ofDays(1000));

  World(Sabotage sabotage) {
    this.sabotage = sabotage;
  }

  synchronized void pass(Duration time) {
    now = now.plus(time);
  }

  /** One process's way to the storage. */
  final class View implements Storage {
    private final Duration skew;

    /** Null if listings are never cached. */
    private final Mount mount;

    /** How many more requests it may make before it waits. */
    private long allowance;

    private boolean waiting;
    private boolean finished;
    private boolean dead;

    /** Whether it has listed the containers. */
    volatile boolean hasListed;

    /** A view whose files are stamped by a clock that is off by so much, as on a shared folder. */
    View(Duration skew, boolean scheduled) {
      this(skew, scheduled, null);
    }

    View(Duration skew, boolean scheduled, Mount mount) {
      this.skew = skew;
      this.mount = mount;
      allowance = scheduled ? 0 : Long.MAX_VALUE;
    }

    /** Lets it make some requests, and returns whether it has more to make. */
    boolean advance(int requests) throws InterruptedException {
      synchronized (World.this) {
        allowance = requests;
        waiting = false;
        World.this.notifyAll();
        while (!finished && !(waiting && allowance == 0)) {
          World.this.wait();
        }
        return !finished;
      }
    }

    void kill() {
      synchronized (World.this) {
        dead = true;
        World.this.notifyAll();
      }
    }

    boolean isDead() {
      synchronized (World.this) {
        return dead;
      }
    }

    void finish() {
      synchronized (World.this) {
        finished = true;
        World.this.notifyAll();
      }
    }

    private <T> T request(Supplier<T> effect) {
      synchronized (World.this) {
        try {
          while (allowance == 0 && !dead) {
            waiting = true;
            World.this.notifyAll();
            World.this.wait();
          }
        } catch (InterruptedException _) {
          Thread.currentThread().interrupt();
          throw new CancellationException();
        }
        if (dead) {
          throw new UnreachableException("the host is dead", new IOException());
        }
        allowance--;
        now = now.plusSeconds(1);
        return effect.get();
      }
    }

    @Override
    public void put(String name, ByteBuffer bytes) {
      byte[] copy = new byte[bytes.remaining()];
      bytes.get(bytes.position(), copy);
      change(name, () -> files.put(name, new File(ByteBuffer.wrap(copy), now.plus(skew), this)));
    }

    private void change(String name, Supplier<File> effect) {
      request(
          () -> {
            if (mount != null) {
              mount.listings.remove(folderOf(name));
            }
            return effect.get();
          });
    }

    private static String folderOf(String name) {
      return name.substring(0, Math.max(0, name.indexOf('/')));
    }

    /** Null if the folder must be fetched. */
    private Map<String, Instant> cached(String folder) {
      synchronized (World.this) {
        Listing listing = mount == null ? null : mount.listings.get(folder);
        return listing == null || now.isAfter(listing.expiry) ? null : new TreeMap<>(listing.times);
      }
    }

    @Override
    public long size(String name) {
      File file = request(() -> files.get(name));
      if (file != null) {
        return file.bytes.capacity();
      }
      if (sabotage == Sabotage.HIDE_DELETION && name.startsWith("containers/") && !hasListed) {
        return 0;
      }
      if (!name.startsWith("leases/") || name.endsWith(".seen")) {
        return ABSENT;
      }
      Map<String, Instant> leases = cached("leases");
      boolean listed = leases != null && leases.containsKey(name.substring("leases/".length()));
      return listed || sabotage == Sabotage.HIDE_REVOCATION ? 0 : ABSENT;
    }

    @Override
    public void read(String name, long position, ByteBuffer into) {
      File file = request(() -> files.get(name));
      if (file == null) {
        throw missing(name);
      }
      into.put(file.bytes.slice((int) position, into.remaining()));
    }

    @Override
    public List<String> list(String folder) {
      return List.copyOf(times(folder).keySet());
    }

    @Override
    public Map<String, Instant> times(String folder) {
      hasListed |= folder.equals("containers");
      if (mount == null) {
        return fetch(folder);
      }
      return request(
          () -> {
            Map<String, Instant> times = cached(folder);
            if (times == null) {
              Map<String, Instant> fetched = new TreeMap<>();
              files
                  .subMap(folder + "/", folder + "0")
                  .forEach(
                      (name, file) -> fetched.put(name.substring(folder.length() + 1), file.time));
              mount.listings.put(folder, new Listing(fetched, now.plus(Mount.LIFETIME)));
              times = new TreeMap<>(fetched);
            }
            return times;
          });
    }

    @Override
    public boolean cachesListings() {
      return mount != null && sabotage != Sabotage.HIDE_CACHING;
    }

    /** In two pages. */
    private Map<String, Instant> fetch(String folder) {
      boolean hidden =
          (sabotage == Sabotage.HIDE_LEASES && folder.equals("leases"))
              || (sabotage == Sabotage.HIDE_RETIREMENTS && folder.equals("retired"));
      Map<String, Instant> times = new TreeMap<>();
      for (List<String> page : List.of(List.of("/", "/8"), List.of("/8", "0"))) {
        request(
                () ->
                    new TreeMap<>(files.subMap(folder + page.getFirst(), folder + page.getLast())))
            .forEach(
                (name, file) -> {
                  if (!hidden || file.writer.equals(this)) {
                    times.put(name.substring(folder.length() + 1), file.time);
                  }
                });
      }
      return times;
    }

    @Override
    public void delete(List<String> names) {
      names.forEach(name -> change(name, () -> files.remove(name)));
    }

    @Override
    public boolean isRemote() {
      return true;
    }

    @Override
    public String describe(String name) {
      return "world/" + name;
    }
  }
}
