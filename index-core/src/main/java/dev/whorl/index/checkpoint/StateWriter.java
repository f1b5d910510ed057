package dev.whorl.index.checkpoint;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.WholeFiles;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.zip.CRC32C;

/** Writes a file of derived state through a small buffer. */
public final class StateWriter {
  static final int BUFFER_BYTES = 64 << 10;

  private final DiskFile file;
  private final ByteBuffer buffer =
      ByteBuffer.allocate(BUFFER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
  private final CRC32C crc = new CRC32C();
  private long position;

  private StateWriter(DiskFile file) {
    this.file = file;
  }

  /** Replaces a file, atomically and durably, with what {@code state} writes. */
  public static void write(
      Disk disk, Path path, Frame frame, long generation, Consumer<StateWriter> state) {
    WholeFiles.replace(
        disk,
        path,
        file -> {
          StateWriter out = new StateWriter(file);
          out.buffer.put(frame.header()).putLong(generation);
          state.accept(out);
          out.drain();
          out.buffer.putInt((int) out.crc.getValue());
          out.drain();
        });
  }

  public void putLong(long value) {
    if (buffer.remaining() < Long.BYTES) {
      drain();
    }
    buffer.putLong(value);
  }

  public void put(MemorySegment bytes) {
    for (long done = 0; done < bytes.byteSize(); ) {
      if (!buffer.hasRemaining()) {
        drain();
      }
      int length = (int) Math.min(buffer.remaining(), bytes.byteSize() - done);
      MemorySegment.ofBuffer(buffer).copyFrom(bytes.asSlice(done, length));
      buffer.position(buffer.position() + length);
      done += length;
    }
  }

  private void drain() {
    int length = buffer.flip().remaining();
    crc.update(buffer);
    file.write(buffer.rewind(), position);
    position += length;
    buffer.clear();
  }
}
