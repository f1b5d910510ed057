package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.stream.IntStream;

/** The chunks of one container, from which the index can be rebuilt. */
public final class Manifest {
  /** Takes chunks in the order in which they lie. */
  @FunctionalInterface
  public interface Visitor {
    /** Takes one chunk. The array is reused for the next. */
    void visit(byte[] fingerprint, int offset, int length);
  }

  private final Head head;
  private final ByteBuffer entries;
  private final int[] firstEntry;

  /** Checks the bytes that follow a container's regions against its head. */
  Manifest(Head head, byte[] bytes, String name) {
    this.head = head;
    entries =
        ByteBuffer.allocate(bytes.length - head.seal().overhead()).order(ByteOrder.LITTLE_ENDIAN);
    if (!head.seal().open(Head.MANIFEST_PART, bytes, 0, entries.capacity(), entries.array())) {
      throw new DamagedException(name, "its manifest fails its checksum");
    }
    firstEntry = new int[regions() + 1];
    for (int i = 0; i < regions(); i++) {
      Head.Region region = head.regions().get(i);
      firstEntry[i + 1] = firstEntry[i] + region.chunks();
      long total = 0;
      boolean valid = true;
      for (int entry = firstEntry[i]; entry < firstEntry[i + 1]; entry++) {
        valid &= FastCdc.isChunkLength(length(entry));
        total += length(entry);
      }
      if (!valid || total != region.rawBytes()) {
        throw new DamagedException(name, "its manifest contradicts its table of regions");
      }
    }
  }

  public Head head() {
    return head;
  }

  public int regions() {
    return head.regions().size();
  }

  /** Visits the chunks of one region. */
  public void forEach(int region, Visitor visitor) {
    byte[] fingerprint = new byte[Fingerprints.BYTES];
    int offset = 0;
    for (int entry = firstEntry[region]; entry < firstEntry[region + 1]; entry++) {
      entries.get(entry * Head.ENTRY_BYTES, fingerprint);
      visitor.visit(fingerprint, offset, length(entry));
      offset += length(entry);
    }
  }

  /** The lengths of all chunks, in the order in which they lie. */
  public IntStream lengths() {
    return IntStream.range(0, firstEntry[regions()]).map(this::length);
  }

  private int length(int entry) {
    return entries.getInt(entry * Head.ENTRY_BYTES + Fingerprints.BYTES);
  }
}
