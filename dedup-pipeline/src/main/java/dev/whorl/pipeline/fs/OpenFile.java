package dev.whorl.pipeline.fs;

import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;

/** An open regular file. */
public final class OpenFile extends Descriptor {
  OpenFile(int number) {
    super(number);
  }

  /**
   * The file's bytes, to its end. Closing the stream does nothing.
   *
   * @param expectedBytes its size: a read that stops short exactly there has met the end, which
   *     saves the call that would only confirm it
   */
  public InputStream input(long expectedBytes) {
    return new InputStream() {
      private long position;
      private boolean ended;

      @Override
      public int read() throws SystemException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
      }

      @Override
      public int read(byte[] into, int offset, int length) throws SystemException {
        if (length == 0 || ended) {
          return length == 0 ? 0 : -1;
        }
        Caller caller = Caller.current();
        int wanted = Math.min(length, caller.transfer().capacity());
        int count = (int) caller.checked(Call.READ, number, caller.transferAddress(), wanted, 0, 0);
        caller.transfer().get(0, into, offset, count);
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
    if (!bytes.isDirect()) {
      throw new IllegalArgumentException("the kernel needs a direct buffer");
    }
    Caller caller = Caller.current();
    long address = MemorySegment.ofBuffer(bytes).address();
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
}
