package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.crypto.Seal;
import dev.whorl.pipeline.parallel.Fanout;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.UnreachableException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;

/** The containers in a storage. Many threads may share it. */
public final class Containers implements AutoCloseable {
  private final Storage storage;
  private final Protection protection;
  private final DamageMarks damage;
  private final RecentFiles recent;
  private final Heads heads = new Heads();
  private final Codecs codecs = new Codecs();

  public Containers(Storage storage, Protection protection) {
    this.storage = storage;
    this.protection = protection;
    damage = new DamageMarks(storage);
    recent = new RecentFiles(storage);
  }

  public Protection protection() {
    return protection;
  }

  public DamageMarks damage() {
    return damage;
  }

  public Reserve reserve() {
    return new Reserve(storage, this);
  }

  public boolean exists(ContainerId id) {
    return storage.size(id.file()) != Storage.ABSENT;
  }

  /** Whether a container is known not to exist. */
  public boolean isGone(ContainerId id) {
    try {
      return !exists(id);
    } catch (StorageException _) {
      return false;
    }
  }

  public Retirements retirements() {
    return new Retirements(storage);
  }

  public Summaries summaries() {
    return new Summaries(storage, this);
  }

  /** Deletes retired containers, and then their marks. */
  public void delete(List<ContainerId> ids) {
    storage.delete(ids.stream().map(ContainerId::file).toList());
    retirements().clear(ids);
    Set<ContainerId> damaged = damage.containers();
    ids.stream().filter(damaged::contains).forEach(id -> damage.set(id, Set.of()));
  }

  /** The containers that exist. */
  public List<ContainerId> list() {
    return ContainerId.parseAll(storage.list(ContainerId.FOLDER));
  }

  /** Those that were stored at or after a time, by the storage's clock. */
  public List<ContainerId> storedSince(Instant time) {
    Map<String, Instant> times = storage.times(ContainerId.FOLDER);
    times.values().removeIf(time::isAfter);
    return ContainerId.parseAll(times.keySet());
  }

  public Inventory inventory() {
    return new Inventory(storage, this);
  }

  /** Reads the heads and manifests of containers, several at once, and hands them over in order. */
  public void outlines(
      Collection<ContainerId> ids,
      BiConsumer<Outline, Manifest> taker,
      BiConsumer<ContainerId, StorageException> failures) {
    outlinesPastArchived(
        ids,
        taker,
        (id, failure) -> {
          UnreachableException.unlessFatal(failure);
          failures.accept(id, failure);
        });
  }

  /**
   * The same for the index, which serves without an archived container: that is one failure more.
   */
  public void outlinesPastArchived(
      Collection<ContainerId> ids,
      BiConsumer<Outline, Manifest> taker,
      BiConsumer<ContainerId, StorageException> failures) {
    Fanout.<ContainerId, Runnable>forEach(
        storage.requestsInFlight(),
        ids,
        id -> {
          try {
            ByteBuffer front = front(id);
            Head head = head(id, front);
            Outline outline = Outline.of(head, front, sealedManifest(head));
            Manifest manifest = manifest(head, outline.manifest());
            return () -> taker.accept(outline, manifest);
          } catch (StorageException e) {
            UnreachableException.unlessFatalToOthers(e);
            return () -> failures.accept(id, e);
          }
        },
        Runnable::run);
  }

  /** Checks an outline that came from a summary. */
  public Manifest open(Outline outline) {
    return manifest(head(outline.id(), outline.head()), outline.manifest());
  }

  /** Makes the next reads go to the storage itself. */
  public void forgetRecent() {
    recent.clear();
  }

  /** Makes durable those whose writer died before it had synced their names. */
  public void sync() {
    storage.sync(ContainerId.FOLDER);
  }

  /** The full path of a container, for messages. */
  public String describe(ContainerId id) {
    return storage.describe(id.file());
  }

  /** The length of a container's file, which must exist. */
  public long size(ContainerId id) {
    return storage.sizeOf(id.file());
  }

  /** Reads a head from the storage. */
  public Head head(ContainerId id) {
    Head head = head(id, front(id));
    heads.put(head);
    return head;
  }

  Heads heads() {
    return heads;
  }

  public boolean isRemote() {
    return storage.isRemote();
  }

  private ByteBuffer front(ContainerId id) {
    return readFront(id, ByteBuffer.allocate(Head.MAX_BYTES));
  }

  /**
   * Reads the start of a file until that or the buffer ends, and returns a view of what was read.
   */
  public ByteBuffer readFront(ContainerId id, ByteBuffer into) {
    ByteBuffer front = into.slice();
    storage.readFront(id.file(), front);
    return front.flip();
  }

  /**
   * Parses the head in the front of a file, which is all of it or {@link Head#MAX_BYTES} at least.
   */
  public Head head(ContainerId id, ByteBuffer front) {
    byte[] start = new byte[Math.min(front.limit(), Head.MAX_BYTES)];
    front.get(0, start);
    try {
      return Head.decode(start, id, protection, describe(id));
    } catch (StorageException e) {
      storage.distrust(id.file());
      throw e;
    }
  }

  /**
   * Fills what remains of a buffer with a file's bytes as they are stored, and does not move it.
   */
  public void read(ContainerId id, long position, ByteBuffer into) {
    storage.read(id.file(), position, into.slice());
  }

  /** A region that the catalogue names, and that must therefore exist. */
  public Head.Region regionOf(Head head, int number) {
    if (number >= head.regions().size()) {
      throw lacks(head, number);
    }
    return head.regions().get(number);
  }

  DamagedException lacks(Head head, int region) {
    return new DamagedException(describe(head.id()), "it lacks region " + region);
  }

  /** The failure of a chunk that is not what its fingerprint says. */
  public DamagedException mismatch(ContainerId id, byte[] fingerprint) {
    return new DamagedException(
        describe(id),
        "chunk " + Fingerprints.abbreviate(fingerprint, 0) + " does not match its fingerprint");
  }

  /** Reads a manifest, which the limits on a head keep under 40 MB. */
  public Manifest manifest(Head head) {
    return manifest(head, sealedManifest(head));
  }

  private ByteBuffer sealedManifest(Head head) {
    // Asking would be a request of its own, and the read fails anyway.
    if (!storage.isRemote() && size(head.id()) < head.fileBytes()) {
      throw new DamagedException(describe(head.id()), "it ends before its manifest does");
    }
    ByteBuffer bytes = ByteBuffer.allocate((int) (head.fileBytes() - head.manifestStart()));
    storage.read(head.id().file(), head.manifestStart(), bytes);
    return bytes.flip();
  }

  private Manifest manifest(Head head, ByteBuffer sealed) {
    if (sealed.limit() != head.fileBytes() - head.manifestStart()) {
      throw new DamagedException(describe(head.id()), "its manifest has the wrong length");
    }
    byte[] bytes = new byte[sealed.limit()];
    sealed.get(0, bytes);
    return new Manifest(head, bytes, describe(head.id()));
  }

  /**
   * Reads, checks and decompresses one region.
   *
   * @param spare an array to use if it is long enough
   * @param readAhead whether to fetch a remote container whole, for the calls to come
   */
  public RawRegion region(ContainerId id, int number, byte[] spare, boolean readAhead) {
    Head head = Objects.requireNonNullElseGet(heads.get(id), () -> head(id));
    Head.Region region = regionOf(head, number);
    byte[] bytes =
        spare.length >= region.rawBytes() + Seal.MAX_OVERHEAD
            ? spare
            : new byte[Math.max(region.rawBytes() + Seal.MAX_OVERHEAD, OpenRegion.USUAL_CAPACITY)];
    ByteBuffer sealed = ByteBuffer.wrap(bytes, 0, (int) (head.end(region) - head.start(region)));
    if (readAhead) {
      recent.read(head, head.start(region), sealed.slice());
    } else {
      read(id, head.start(region), sealed);
    }
    try (RegionOpener opener = opener()) {
      RawRegion raw = opener.open(head, number, sealed);
      System.arraycopy(raw.bytes(), 0, bytes, 0, raw.length());
      return new RawRegion(bytes, raw.length());
    }
  }

  /** Lends an opener until it is closed. */
  public RegionOpener opener() {
    return new RegionOpener(this, codecs);
  }

  /** Drops all copies of what was read of a container, because some of it is bad. */
  void distrust(ContainerId id) {
    storage.distrust(id.file());
    recent.clear();
  }

  @Override
  public void close() {
    codecs.close();
  }
}
