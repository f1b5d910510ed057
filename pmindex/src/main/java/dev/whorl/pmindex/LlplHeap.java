package dev.whorl.pmindex;

import com.intel.pmem.llpl.AnyHeap;
import com.intel.pmem.llpl.Heap;
import com.intel.pmem.llpl.HeapException;
import com.intel.pmem.llpl.MemoryBlock;
import com.intel.pmem.llpl.Transaction;
import dev.whorl.device.io.Failures;
import dev.whorl.index.checkpoint.RebuildNeeded;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.nio.file.Path;

/**
 * An array of slots on a PMDK heap, and a commit record. Transactions allocate the array and
 * replace the record, so after a crash each is whole.
 *
 * <pre>
 * root  | records | checksum | handle of block 0 | handle of block 1 | ...
 * block | slot | slot | ...
 * </pre>
 */
final class LlplHeap implements AutoCloseable {
  /** With PMDK's header, a block fills sixteen of its chunks. */
  static final int BLOCK_SLOTS = (1 << 19) - 512;

  private static final long BLOCK_BYTES = (long) BLOCK_SLOTS * Long.BYTES;
  private static final long RECORDS = 0;
  private static final long CHECKSUM = 8;
  private static final long HANDLES = 16;

  private final Heap heap;
  private final MemoryBlock root;
  private final MemoryBlock[] blocks;

  private LlplHeap(Heap heap, Path path) {
    this.heap = heap;
    root = block(heap.getRoot(), path);
    blocks = new MemoryBlock[Math.toIntExact((root.size() - HANDLES) / Long.BYTES)];
    for (int i = 0; i < blocks.length; i++) {
      blocks[i] = block(root.getLong(HANDLES + (long) i * Long.BYTES), path);
      if (blocks[i].size() != BLOCK_BYTES) {
        throw new RebuildNeeded(path, "has a block of the wrong size");
      }
    }
  }

  /** Throws a {@link LinkageError} if LLPL's native library, or PMDK under it, does not load. */
  static void loadLibrary() {
    try {
      MethodHandles.lookup().ensureInitialized(Heap.class);
    } catch (IllegalAccessException e) {
      throw new LinkageError(e.getMessage(), e);
    }
  }

  /** The blocks, and room for PMDK's logs and the headers of its zones. */
  static long fileBytes(int blocks) {
    return (blocks + blocks / 256 + 2L) << 22;
  }

  static LlplHeap create(Path path, int blocks) {
    try {
      Heap heap = Heap.createHeap(path.toAbsolutePath().toString(), fileBytes(blocks));
      try {
        Transaction.create(heap, () -> allocate(heap, blocks));
        return new LlplHeap(heap, path);
      } catch (RuntimeException e) {
        close(heap);
        throw e;
      }
    } catch (HeapException e) {
      throw Failures.of("create", path, new IOException(e.getMessage(), e));
    }
  }

  private static void allocate(Heap heap, int blocks) {
    MemoryBlock root = heap.allocateMemoryBlock(HANDLES + (long) blocks * Long.BYTES, true);
    for (int i = 0; i < blocks; i++) {
      root.setLong(HANDLES + (long) i * Long.BYTES, heap.allocateMemory(BLOCK_BYTES, true));
    }
    heap.setRoot(root.handle());
  }

  /** Opens a heap, at which PMDK undoes any transaction that a crash cut short. */
  static LlplHeap open(Path path) {
    try {
      Heap heap = Heap.openHeap(path.toAbsolutePath().toString());
      try {
        return new LlplHeap(heap, path);
      } catch (RuntimeException e) {
        close(heap);
        throw e;
      }
    } catch (HeapException | IllegalArgumentException | IllegalStateException e) {
      throw new RebuildNeeded(path, "is refused by PMDK: " + e.getMessage());
    }
  }

  /** LLPL checks an access against its block, but believes the size that the block claims. */
  private MemoryBlock block(long handle, Path path) {
    if (handle > 0 && handle < heap.size() - Long.BYTES) {
      MemoryBlock block = heap.memoryBlockFromHandle(handle);
      if (block.size() > HANDLES && block.size() < heap.size() - handle - Long.BYTES) {
        return block;
      }
    }
    throw new RebuildNeeded(path, "names a block that is not in it");
  }

  long slots() {
    return (long) blocks.length * BLOCK_SLOTS;
  }

  long get(long index) {
    return blocks[(int) (index / BLOCK_SLOTS)].getLong(index % BLOCK_SLOTS * Long.BYTES);
  }

  void set(long index, long slot) {
    blocks[(int) (index / BLOCK_SLOTS)].setLong(index % BLOCK_SLOTS * Long.BYTES, slot);
  }

  long committedRecords() {
    return root.getLong(RECORDS);
  }

  long committedChecksum() {
    return root.getLong(CHECKSUM);
  }

  void commit(long records, long checksum) {
    Transaction.create(
        heap,
        () -> {
          root.addToTransaction(RECORDS, HANDLES);
          root.setLong(RECORDS, records);
          root.setLong(CHECKSUM, checksum);
        });
  }

  @Override
  public void close() {
    close(heap);
  }

  /**
   * LLPL keeps a heap mapped and locked until the JVM ends, unless its hidden {@code close} is
   * called. That is {@code pmemobj_close}, and sound as long as no block is touched afterwards.
   */
  private static void close(Heap heap) {
    try {
      Method close = AnyHeap.class.getDeclaredMethod("close");
      close.setAccessible(true);
      close.invoke(heap);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this version of LLPL cannot close a heap; use 1.2.0-release", e);
    }
  }
}
