package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import org.jspecify.annotations.Nullable;

/** One use of a chunk, or without one the end of a content; either may turn out a failure. */
final class Step {
  final Destination destination;
  final @Nullable Wanted chunk;

  /** Where in its round's area it lies. */
  int position;

  /** The use of the same chunk before this one, in the same round. */
  @Nullable Step earlier;

  @Nullable StorageException failure;

  Step(Destination destination, @Nullable Wanted chunk) {
    this.destination = destination;
    this.chunk = chunk;
  }

  int length() {
    return chunk == null ? 0 : chunk.length;
  }
}
