package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The containers in a storage. Many threads may share it. */
public final class Containers implements AutoCloseable {
  private final Storage storage;
  private final Protection protection;
  private final DamageMarks damage;
  private final Codecs codecs = new Codecs();

  public Containers(Storage storage, Protection protection) {
    this.storage = storage;
    this.protection = protection;
    damage = new DamageMarks(storage);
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

  /** Whether a container is known not to exist. */
  public boolean isGone(ContainerId id) {
    try {
      return storage.size(id.file()) == Storage.ABSENT;
    } catch (StorageException _) {
      return false;
    }
  }

  /** Deletes a container, and then its marks of damage. */
  public void delete(ContainerId id) {
    storage.delete(id.file());
    damage.set(id, Set.of());
  }

  /** The containers that exist. Files with other names are none of ours, and are left alone. */
  public List<ContainerId> list() {
    List<ContainerId> ids = new ArrayList<>();
    for (String name : storage.list(ContainerId.FOLDER)) {
      ContainerId id = ContainerId.parse(name);
      if (id != null) {
        ids.add(id);
      }
    }
    return ids;
  }

  /** The full path of a container, for messages. */
  public String describe(ContainerId id) {
    return storage.describe(id.file());
  }

  /** The length of a container's file, which must exist. */
  public long size(ContainerId id) {
    long size = storage.size(id.file());
    if (size == Storage.ABSENT) {
      throw new DamagedException(describe(id), "it is missing");
    }
    return size;
  }

  public Head head(ContainerId id) {
    ByteBuffer start = ByteBuffer.allocate((int) Math.min(size(id), Head.MAX_BYTES));
    storage.read(id.file(), 0, start);
    return head(id, start);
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
      throw new DamagedException(describe(head.id()), "it lacks region " + number);
    }
    return head.regions().get(number);
  }

  /** The failure of a chunk that is not what its fingerprint says. */
  public DamagedException mismatch(ContainerId id, byte[] fingerprint) {
    return new DamagedException(
        describe(id),
        "chunk " + Fingerprints.abbreviate(fingerprint, 0) + " does not match its fingerprint");
  }

  /** Reads a manifest, which the limits on a head keep under 40 MB. */
  public Manifest manifest(Head head) {
    if (size(head.id()) < head.fileBytes()) {
      throw new DamagedException(describe(head.id()), "it ends before its manifest does");
    }
    ByteBuffer bytes = ByteBuffer.allocate((int) (head.fileBytes() - head.manifestStart()));
    storage.read(head.id().file(), head.manifestStart(), bytes);
    return new Manifest(head, bytes.array(), describe(head.id()));
  }

  /**
   * Reads, checks and decompresses one region.
   *
   * @param spare an array to use if it is long enough
   * @return an array that begins with the region's raw bytes
   */
  public byte[] region(Head head, int number, byte[] spare) {
    Head.Region region = regionOf(head, number);
    byte[] raw =
        spare.length >= region.rawBytes()
            ? spare
            : new byte[Math.max(region.rawBytes(), OpenRegion.USUAL_CAPACITY)];
    Codec codec = codecs.take();
    try {
      int sealedBytes = region.storedBytes() + head.seal().overhead();
      byte[] sealed = codec.sealedScratch(sealedBytes);
      storage.read(head.id().file(), head.start(region), ByteBuffer.wrap(sealed, 0, sealedBytes));
      byte[] stored = region.compressed() ? codec.scratch(region.storedBytes()) : raw;
      open(head, number, codec, sealed, stored, raw);
      return raw;
    } finally {
      codecs.give(codec);
    }
  }

  /** Opens a region into {@code stored} and, if it is compressed, on into {@code raw}. */
  void open(Head head, int number, Codec codec, byte[] sealed, byte[] stored, byte[] raw) {
    Head.Region region = head.regions().get(number);
    if (!head.seal()
        .open(Head.FIRST_REGION_PART + number, sealed, 0, region.storedBytes(), stored)) {
      storage.distrust(head.id().file());
      throw new DamagedException(describe(head.id()), "region " + number + " fails its checksum");
    }
    if (region.compressed()
        && !codec.decompress(stored, region.storedBytes(), raw, region.rawBytes())) {
      throw new DamagedException(
          describe(head.id()), "region " + number + " cannot be decompressed");
    }
  }

  @Override
  public void close() {
    codecs.close();
  }
}
