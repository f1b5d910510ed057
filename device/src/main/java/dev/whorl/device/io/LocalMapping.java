package dev.whorl.device.io;

import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Objects;

/** A mapping that is unmapped with its arena. */
record LocalMapping(Path path, Arena arena, MemorySegment segment, boolean isDax)
    implements Mapping {
  @Override
  public void persist(long offset, long length) {
    try {
      segment.asSlice(offset, length).force();
    } catch (UncheckedIOException e) {
      throw Failures.of("sync", path, Objects.requireNonNull(e.getCause()));
    }
  }

  @Override
  public void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }
}
