package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Reads the containers in a storage. Many threads may share it. */
public final class Containers implements AutoCloseable {
  private final Storage storage;
  private final Codecs codecs = new Codecs();

  public Containers(Storage storage) {
    this.storage = storage;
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
    return Head.decode(start.array(), id, describe(id));
  }

  /** Reads a manifest, which the limits on a head keep under 40 MB. */
  public Manifest manifest(Head head) {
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
    Head.Region region = head.regions().get(number);
    byte[] raw =
        spare.length >= region.rawBytes()
            ? spare
            : new byte[Math.max(region.rawBytes(), OpenRegion.USUAL_CAPACITY)];
    if (!region.compressed()) {
      readStored(head, number, raw);
      return raw;
    }
    Codec codec = codecs.take();
    try {
      byte[] stored = codec.scratch(region.storedBytes());
      readStored(head, number, stored);
      if (!codec.decompress(stored, region.storedBytes(), raw, region.rawBytes())) {
        throw new DamagedException(
            describe(head.id()), "region " + number + " cannot be decompressed");
      }
      return raw;
    } finally {
      codecs.give(codec);
    }
  }

  private void readStored(Head head, int number, byte[] into) {
    Head.Region region = head.regions().get(number);
    storage.read(
        head.id().file(), head.start(region), ByteBuffer.wrap(into, 0, region.storedBytes()));
    if (Codec.checksum(into, region.storedBytes()) != region.checksum()) {
      throw new DamagedException(describe(head.id()), "region " + number + " fails its checksum");
    }
  }

  @Override
  public void close() {
    codecs.close();
  }
}
