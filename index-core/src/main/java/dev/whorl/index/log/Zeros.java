package dev.whorl.index.log;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;

/** Allocates space in a file by writing it, since Java has no {@code fallocate}. */
public final class Zeros {

  private static final ByteBuffer ZEROS =
      Arena.global().allocate(256 << 10, Pages.BYTES).asByteBuffer();

  private Zeros() {}

  /** Writes zeros from one page boundary up to another. */
  public static void write(DiskFile file, long from, long to) {
    for (long at = from; at < to; at += ZEROS.capacity()) {
      file.write(ZEROS.slice(0, (int) Math.min(ZEROS.capacity(), to - at)), at);
    }
  }
}
