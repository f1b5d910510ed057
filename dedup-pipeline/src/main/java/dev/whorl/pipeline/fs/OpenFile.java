package dev.whorl.pipeline.fs;

import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;

/** An open regular file, or a device or pipe that is read like one. */
public final class OpenFile extends Descriptor {
  /** What a search for data returns if there is only a hole from there on. */
  static final long NO_MORE = Long.MAX_VALUE;

  private static final int SEEK_SET = 0;
  private static final int SEEK_END = 2;
  private static final int SEEK_DATA = 3;
  private static final int SEEK_HOLE = 4;

  /** A file's status, and whether it takes less space than its size, as one with holes does. */
  public record Footprint(Status status, boolean isThin) {}

  OpenFile(int number) {
    super(number);
  }

  /** As {@link #status}, in the same one call. */
  public Footprint footprint() throws SystemException {
    Status status = status();
    return new Footprint(status, Status.lastAllocatedBytes() < status.size());
  }

  /** Whether a hole begins within {@code size} bytes. If not, reading goes on from the start. */
  public boolean hasHoleWithin(long size) throws SystemException {
    long hole = Caller.current().call(Call.LSEEK, number, 0, SEEK_HOLE, 0, 0);
    if (hole >= size) {
      moveTo(0);
    }
    return hole >= 0 && hole < size;
  }

  /** Where the first data from {@code position} on lies, or {@link #NO_MORE}. It moves there. */
  public long findData(long position) throws SystemException {
    return find(position, SEEK_DATA);
  }

  /** The same for a hole. The end of the file counts as one. */
  public long findHole(long position) throws SystemException {
    return find(position, SEEK_HOLE);
  }

  /** Moves to the end and returns where that is, which for a block device is its size. */
  public long moveToEnd() throws SystemException {
    return Caller.current().checked(Call.LSEEK, number, 0, SEEK_END, 0, 0);
  }

  /** Sets where the next read begins. */
  public void moveTo(long position) throws SystemException {
    Caller.current().checked(Call.LSEEK, number, position, SEEK_SET, 0, 0);
  }

  private long find(long position, int what) throws SystemException {
    long found = Caller.current().call(Call.LSEEK, number, position, what, 0, 0);
    return found == -SystemException.ENXIO ? NO_MORE : Caller.check(found);
  }

  /** Reads once, at least a byte unless the file has ended, and returns the count. */
  public int read(byte[] into, int offset, int length) throws SystemException {
    Caller caller = Caller.current();
    int wanted = Math.min(length, caller.transfer().capacity());
    int count = (int) caller.checked(Call.READ, number, caller.transferAddress(), wanted, 0, 0);
    caller.transfer().get(0, into, offset, count);
    return count;
  }

  /**
   * Reads once into what remains of a direct buffer, which it leaves as it is. Returns the count.
   */
  public int read(ByteBuffer into) throws SystemException {
    try {
      return (int)
          Caller.current().checked(Call.READ, number, address(into), into.remaining(), 0, 0);
    } finally {
      Reference.reachabilityFence(into);
    }
  }

  /**
   * The file's bytes, to its end. Closing the stream does nothing.
   *
   * @param expectedBytes its size: a read that stops short exactly there has met the end, which
   *     saves the call that would only confirm it
   */
  public InputStream input(long expectedBytes) {
    return new BulkInput() {
      private long position;
      private boolean ended;

      @Override
      public int read(byte[] into, int offset, int length) throws SystemException {
        if (length == 0 || ended) {
          return length == 0 ? 0 : -1;
        }
        int wanted = Math.min(length, Caller.TRANSFER_BYTES);
        int count = OpenFile.this.read(into, offset, wanted);
        position += count;
        ended = count == 0 || (count < wanted && position == expectedBytes);
        return count == 0 ? -1 : count;
      }
    };
  }

  /**
   * Writes all that remains of a direct buffer at {@code position} in the file, and leaves the
   * buffer as it is.
   */
  public void write(long position, ByteBuffer bytes) throws SystemException {
    Caller caller = Caller.current();
    long address = address(bytes);
    try {
      long done = 0;
      while (done < bytes.remaining()) {
        done +=
            caller.checked(
                Call.PWRITE, number, address + done, bytes.remaining() - done, position + done, 0);
      }
    } finally {
      Reference.reachabilityFence(bytes);
    }
  }

  /**
   * Allocates the blocks of a range that is about to be written, where that saves time. A failure
   * is left for the writes to meet.
   */
  public void reserve(long position, long bytes) {
    if (FileSystems.gainsByReserving(this)) {
      var _ = Caller.current().call(Call.FALLOCATE, number, 0, position, bytes, 0);
    }
  }

  private static long address(ByteBuffer buffer) {
    if (!buffer.isDirect()) {
      throw new IllegalArgumentException("the kernel needs a direct buffer");
    }
    return MemorySegment.ofBuffer(buffer).address();
  }
}
