package dev.whorl.pipeline.container;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.crypto.Seal;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.function.BiConsumer;

/** Reads and opens regions on the calling thread. */
public final class Regions implements ContainerRead.Buffers, ContainerRead.Sink {
  /** Takes regions in order. */
  public interface Visitor {
    /** The array is reused after the call. */
    void visit(int region, RawRegion raw);
  }

  /** Enough for any region. The JDK keeps a native buffer as long as each thread's longest read. */
  private static final int LOCAL_READ_BYTES = Head.MAX_RAW_BYTES + Seal.MAX_OVERHEAD;

  private static final int REMOTE_READ_BYTES = 5 << 20;

  private final Containers containers;
  private final RegionOpener opener;
  private final Visitor visitor;
  private final BiConsumer<Integer, StorageException> failures;
  private ByteBuffer buffer = ByteBuffer.allocate(0);

  private Regions(
      Containers containers,
      RegionOpener opener,
      Visitor visitor,
      BiConsumer<Integer, StorageException> failures) {
    this.containers = containers;
    this.opener = opener;
    this.visitor = visitor;
    this.failures = failures;
  }

  /** Gives each of the regions either to the visitor or to {@code failures}. */
  public static void read(
      Containers containers,
      ContainerId id,
      Collection<Integer> regions,
      Visitor visitor,
      BiConsumer<Integer, StorageException> failures) {
    try (RegionOpener opener = containers.opener()) {
      Regions reading = new Regions(containers, opener, visitor, failures);
      ContainerRead.run(containers, id, regions, null, reading, reading);
    }
  }

  @Override
  public ByteBuffer take(int bytes) {
    if (buffer.capacity() < bytes) {
      buffer = ByteBuffer.allocate(bytes);
    }
    return buffer.slice(0, bytes);
  }

  @Override
  public int mostBytes() {
    return containers.isRemote() ? REMOTE_READ_BYTES : LOCAL_READ_BYTES;
  }

  @Override
  public void sealed(Head head, int region, ByteBuffer bytes) {
    RawRegion raw;
    try {
      raw = opener.open(head, region, bytes);
    } catch (StorageException e) {
      failed(region, e);
      return;
    }
    visitor.visit(region, raw);
  }

  @Override
  public void failed(int region, StorageException cause) {
    failures.accept(region, cause);
  }
}
