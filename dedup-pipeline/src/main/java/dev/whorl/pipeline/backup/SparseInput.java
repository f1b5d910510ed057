package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.fs.BulkInput;
import dev.whorl.pipeline.fs.OpenFile;
import java.io.IOException;

/**
 * The data of a file with holes, end to end. The holes are logged as they are passed, so they fit
 * the data even if the file changes meanwhile.
 */
final class SparseInput extends BulkInput {
  private final OpenFile file;
  private final HoleLog holes;
  private long size;
  private long position;
  private long dataEnd;

  /** Reads no further than {@code size}. */
  SparseInput(OpenFile file, long size, HoleLog holes) {
    this.file = file;
    this.size = size;
    this.holes = holes;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    if (position >= dataEnd && position < size) {
      passHole();
    }
    int count =
        position < size ? file.read(into, offset, (int) Math.min(length, dataEnd - position)) : 0;
    position += count;
    if (count == 0) {
      size = position;
      return -1;
    }
    return count;
  }

  private void passHole() throws IOException {
    long data = Math.clamp(file.findData(position), position, size);
    if (data > position) {
      holes.add(position, data - position);
    }
    position = data;
    if (data < size) {
      dataEnd = Math.clamp(file.findHole(data), data + 1, size);
      file.moveTo(data);
    }
  }
}
