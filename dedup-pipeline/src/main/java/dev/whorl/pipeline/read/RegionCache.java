package dev.whorl.pipeline.read;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.RawRegion;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The regions that were used last, decompressed. Threads that want the same one share one read, and
 * the buffer of a region that is evicted takes the next.
 */
public final class RegionCache {

  /** Names a region. */
  private record Key(ContainerId container, int region) {
    static Key of(Place place) {
      return new Key(place.container(), place.region());
    }
  }

  /** A region that stays in the cache until it is closed, once for each opening. */
  private final class Region implements AutoCloseable {
    private final Key key;
    private byte[] bytes;
    private int length;
    private int users;
    private int chargedBytes;

    private Region(Key key, byte[] spare) {
      this.key = key;
      bytes = spare;
    }

    private synchronized void load() {
      if (length == 0) {
        RawRegion raw = containers.region(key.container(), key.region(), bytes, readAhead);
        bytes = raw.bytes();
        length = raw.length();
        charge(this, bytes.length);
      }
    }

    /** Verifies a chunk of this region, and puts it into a buffer at {@code position}. */
    void copy(Chunk chunk, Fingerprints fingerprints, ByteBuffer into, int position) {
      chunk.verify(bytes, length, fingerprints, containers);
      into.put(position, bytes, chunk.place().offset(), chunk.length());
    }

    @Override
    public void close() {
      release(this);
    }
  }

  private final Containers containers;
  private final Catalog catalog;
  private final long capacityBytes;
  private final boolean readAhead;
  private final Map<Key, Region> regions = new LinkedHashMap<>(16, 0.75f, true);

  private final Deque<byte[]> freed = new ArrayDeque<>();
  private long heldBytes;

  public RegionCache(Containers containers, Catalog catalog, long capacityBytes) {
    this(containers, catalog, capacityBytes, true);
  }

  /** Without {@code readAhead}, only the region itself is read, even from a remote storage. */
  public RegionCache(
      Containers containers, Catalog catalog, long capacityBytes, boolean readAhead) {
    this.readAhead = readAhead;
    this.catalog = catalog;
    this.containers = containers;
    this.capacityBytes = capacityBytes;
  }

  Fingerprints fingerprints() {
    return containers.protection().fingerprints();
  }

  /**
   * Verifies a chunk and puts it into a buffer at {@code position}, from wherever a prune may have
   * moved it.
   */
  void copy(Chunk chunk, Fingerprints fingerprints, ByteBuffer into, int position) {
    try (Region region = open(chunk.place())) {
      region.copy(chunk, fingerprints, into, position);
    } catch (StorageException e) {
      Place moved = catalog.relocate(chunk.fingerprint(), chunk.place().container());
      if (moved == null || moved.equals(chunk.place())) {
        throw e;
      }
      copy(new Chunk(chunk.fingerprint(), chunk.length(), moved), fingerprints, into, position);
    }
  }

  /** The region that a chunk lies in. */
  private Region open(Place place) {
    Region region = acquire(Key.of(place));
    try {
      region.load();
      return region;
    } catch (RuntimeException e) {
      region.close();
      throw e;
    }
  }

  private synchronized Region acquire(Key key) {
    Region region = regions.get(key);
    if (region == null) {
      region = new Region(key, evict());
      regions.put(key, region);
    }
    region.users++;
    return region;
  }

  /** Makes room, and returns a buffer that this freed now or before, or an empty one. */
  private byte[] evict() {
    Iterator<Region> oldest = regions.values().iterator();
    while (heldBytes >= capacityBytes && oldest.hasNext()) {
      Region region = oldest.next();
      if (region.users == 0) {
        oldest.remove();
        heldBytes -= region.chargedBytes;
        freed.push(region.bytes);
      }
    }
    return freed.isEmpty() ? new byte[0] : freed.pop();
  }

  private synchronized void charge(Region region, int bytes) {
    region.chargedBytes = bytes;
    heldBytes += bytes;
  }

  private synchronized void release(Region region) {
    if (--region.users == 0 && region.chargedBytes == 0) {
      regions.remove(region.key);
    }
  }
}
